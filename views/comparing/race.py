"""The scene of a race: one map and one cursor, which counts a cost."""

import math
from collections import defaultdict

import numpy as np

from ...problems.errors import counted
from ...problems.kinds import KINDS, Problem
from ...studies.comparing.costs import COSTS, Cost
from ...studies.comparing.course import moments
from ...studies.comparing.race import Race
from ..numbers import coordinates, num, spans_decades
from ..scene import Panel, Scene, Style, styles
from ..scene.scene import Tone
from . import sentences
from .curves import Curves
from .ground import Ground, mark_start_and_solutions
from .looks import head_of, line_of, row_of

_TONES = {
    "finish": Tone("Finish", "good", "circle", "Next finish", "f"),
    "out": Tone("Out of the race", "bad", "cross"),
    "parting": Tone("Parting", "ink", "diamond", "Where they part", "x"),
    "result": Tone("Result", "good", "star"),
}
_PARTING = Style("ink", "they part", size=8, hollow=True, z=8)
_GUIDES = (
    styles.THRESHOLD._replace(label="slope 1: linear"),
    styles.THRESHOLD._replace(label="slope 2: order 2", dash="dot"),
)
_COUNTED: dict[Cost, str] = {
    "evaluations": "The cursor counts evaluations of the function, so every run has spent the same.",
    "iterations": "The cursor counts iterations, whatever each one costs.",
    "calls": "The cursor counts calls of the function and of its gradient, so every run has spent the same.",
}


def race_scene(race: Race, ground: Ground) -> Scene:
    with np.errstate(all="ignore"):
        return _RaceStory(race, ground).tell()


class _RaceStory:
    def __init__(self, race: Race, ground: Ground) -> None:
        self.race, courses = race, race.courses
        about = courses[0].about
        self.scene = scene = Scene(
            about.title,
            sentences.headline(race),
            success=bool(race.ranking),
            world=f"race {about.id or about.text or about.title} {courses[0].x0.size} {ground.plane}",
            unit=COSTS[race.by],
            tones=_TONES,
            roster=[row_of(i, name) for i, name in enumerate(race.names)],
        )
        self.map = ground.map(scene, [courses[i] for i in sorted(range(len(courses)), key=race.ranking[:1].count)])
        mark_start_and_solutions(self.map, courses)
        self.curves = Curves(courses, race.errors, race.measure)
        other: Cost = "evaluations" if race.by == "iterations" else "iterations"
        self.chart = self.curves.chart(scene, race.by, "closeup", whole_x=True)
        self.chart.legend = False  # the roster stands beside it
        self.orders = self._order_chart()
        # Each chart, with every run's places on it.
        self.charts = [
            (panel, [np.column_stack([c.costs(by), e]) for c, e in zip(courses, self.curves.errors, strict=True)])
            for panel, by in ((self.chart, race.by), (self.curves.chart(scene, other, "below"), other))
        ]
        self.charts.append((self.orders, [np.column_stack([np.append(np.nan, e[:-1]), e]) for e in self.curves.errors]))
        self._value_charts(ground.problem)
        self.drawn = [-1] * len(courses)

    def _order_chart(self) -> Panel:
        """Linear convergence runs along the upper guide, and order 2 along the lower."""
        low, high = self.curves.low, self.curves.high
        panel = self.scene.panel(
            "order", "Next error against this one", "detail", x_label="error", x_log=True, y_log=True
        )
        panel.view(low, high, low, high)
        for order, style in enumerate(_GUIDES, 1):
            panel.line([(low, low**order), (min(high, 1e100), min(high, 1e100) ** order)], style, "end")
        return panel

    def _value_charts(self, problem: Problem | None) -> None:
        courses, by = self.race.courses, self.race.by
        f = [course.f for course in courses]
        name = (problem.traits if problem else KINDS[courses[0].kind]).value
        charts = [("f", name, f, spans_decades(np.concatenate(f)))]
        if KINDS[courses[0].kind].constrained:
            broken = [np.maximum(course.violation, 1e-16) for course in courses]
            charts.append(("violation", "How far the worst constraint is broken", broken, True))
        for id, title, values, log in charts:
            settings = {"x_label": self.chart.x_label, "x_log": self.chart.x_log, "y_log": log, "whole_x": True}
            places = [np.column_stack([c.costs(by), v]) for c, v in zip(courses, values, strict=True)]
            self.charts.append((self.scene.panel(id, title, "below", **settings), places))

    def tell(self) -> Scene:
        scene, race = self.scene, self.race
        partings = self._partings()
        table: list[list[str]] = []
        costs = sorted({*moments(race.courses, race.by), *partings})
        for cost in costs:
            scene.advance(cost)
            at = [course.reached(cost, race.by) for course in race.courses]
            for i, k in enumerate(at):
                self._move(i, k, cost)
            for panel, _ in self.charts:
                if panel.whole_x:
                    panel.upright(cost, styles.CURSOR._replace(colour="muted"))
            self._say(cost, at, partings.get(cost, []))
            table.append([str(cost), *(num(race.errors[i][k]) if k >= 0 else "" for i, k in enumerate(at))])
        scene.advance(costs[-1], sentences.verdict(race), tone="result" if race.ranking else "out")
        self.map.finish()
        headings = [race.by, *(f"error of {row.name}" for row in scene.roster)]
        scene.table = dict(zip(headings, map(list, zip(*table, strict=True)), strict=True))
        return scene

    def _partings(self) -> dict[int, list[tuple[int, int]]]:
        """The pairs that part at each cost. Different methods nearly always part at once, which is no news."""
        race, found = self.race, defaultdict(list)
        for pair, parting in race.partings.items():
            one, other = (race.courses[i] for i in pair)
            if parting is None or parting.cause in ("start", "stop"):
                continue
            if parting.iteration or parting.cause == "verdict" or one.title == other.title:
                found[max(int(c.costs(race.by)[parting.iteration + 1]) for c in (one, other))].append(pair)
        return found

    def _move(self, i: int, k: int, cost: int) -> None:
        """Bring run i up to its iterate k."""
        race, scope = self.race, f"head {i}"
        course, texts, step = race.courses[i], self.scene.roster[i].texts, self.scene.clock.step
        line = line_of(i, 1.5 + 0.7 * self._covered(i))._replace(label=race.names[i])
        in_orders = line._replace(label="", ghost=False)
        for j in range(self.drawn[i] + 1, k + 1):
            if j in course.path:
                self.map.series(course.path[j], line)
            for panel, places in self.charts:
                panel.series(places[i][j, 0], places[i][j, 1], in_orders if panel is self.orders else line)
        if k > self.drawn[i]:
            self.scene.end(scope)
            head = head_of(i)._replace(z=20 - (race.places[i] or 9))  # where they end together, the winner shows
            self.map.point(course.path[next(j for j in range(k, -1, -1) if j in course.path)], head, scope)
            for panel, places in self.charts:
                panel.point(places[i][k, 0], places[i][k, 1], head_of(i, 4), scope)
            texts[step] = f"iteration {k:,}" + f" · error {num(race.errors[i][k])}" * (
                not math.isnan(race.errors[i][k])
            )
        elif not step:
            texts[step] = "at the start"
        if cost == course.total(race.by):
            texts[step] = sentences.result_of(race, i)
        self.drawn[i] = k

    def _covered(self, i: int) -> int:
        """How many later runs draw over this one's path for a while. It is made wider, so that it still shows."""
        pairs = self.race.partings.items()
        return min(3, sum(pair[0] == i and (parting is None or parting.iteration > 0) for pair, parting in pairs))

    def _say(self, cost: int, at: list[int], pairs: list[tuple[int, int]]) -> None:
        race, scene = self.race, self.scene
        ended = [i for i, course in enumerate(race.courses) if course.total(race.by) == cost]
        words = [sentences.parting_words(race, pair) for pair in pairs[:1]]
        words += [sentences.finish_words(race, i) for i in ended]
        for pair in pairs[:1]:
            parting, path = race.partings[pair], race.courses[pair[0]].path
            if parting and parting.iteration in path:
                self.map.point(path[parting.iteration], _PARTING, "end")
        if ended or pairs:
            scene.step_tones[-1] = "parting" if pairs else "finish" if any(race.places[i] for i in ended) else "out"
        errors = {i: e for i, k in enumerate(at) if k >= 0 and math.isfinite(e := float(race.errors[i][k]))}
        if not cost:
            shared = all(not parting or parting.cause != "start" for parting in race.partings.values())
            start = f"All start from {coordinates(race.courses[0].x0)}. " * shared
            words.append(
                f"{start}{_COUNTED[race.by]}\nThe error is the {self.curves.name[0].lower()}{self.curves.name[1:]}."
            )
        elif errors and not words:
            leaders = [i for i in errors if errors[i] <= min(errors.values()) * (1 + 1e-6)]
            lead = race.names[leaders[0]] + " has" if len(leaders) == 1 else f"{len(leaders)} runs share"
            words.append(f"After {counted(cost, scene.unit)}, {lead} the smallest error, {num(errors[leaders[0]])}.")
        scene.texts[-1] = "\n".join(words)
