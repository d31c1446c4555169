"""A race in words."""

import math
from itertools import combinations

from ...problems.errors import counted
from ...solvers.engine.outcome import Outcome
from ...solvers.status import Status
from ...studies.comparing.costs import COSTS
from ...studies.comparing.race import Race
from ..story.convergence import order_words, rate_text

_PLACES = ("Winner", "2nd", "3rd", "4th", "5th", "6th")
ENDINGS = {
    Status.CONVERGED: "converged",
    Status.SADDLE: "stopped at a saddle",
    Status.MAXIMUM: "stopped at a maximum",
    Status.ITERATION_LIMIT: "ran out of iterations",
    Status.EVALUATION_LIMIT: "ran out of evaluations",
    Status.EVENT_LIMIT: "hit the app's limit",
    Status.TIME_LIMIT: "hit the app's time limit",
    Status.STALLED: "stalled",
    Status.UNBOUNDED: "ran off downhill",
    Status.INFEASIBLE: "found no feasible point",
    Status.UNDEFINED_START: "could not start",
    Status.UNDEFINED: "left the function's domain",
}
"""Each follows a run's name."""


def spent(race: Race, i: int) -> str:
    return counted(race.courses[i].total(race.by), COSTS[race.by])


def place_words(race: Race, i: int) -> str:
    place = race.places[i]
    return _PLACES[place - 1] if place else ENDINGS[race.courses[i].outcome.status]


def result_of(race: Race, i: int) -> str:
    """One short line."""
    order = race.orders[i]
    return " · ".join([place_words(race, i), spent(race, i), *[order_words(order)] * order.shown])


def winners(race: Race) -> list[int]:
    return [i for i in race.ranking if race.places[i] == 1]


def headline(race: Race) -> str:
    if not (best := winners(race)):
        return "No run converged" + " to a minimum" * any(course.outcome.success for course in race.courses)
    if len(best) > 1:
        return f"{len(best)} runs tie at {spent(race, best[0])}"
    return f"{race.names[best[0]]} wins with {spent(race, best[0])}"


def verdict(race: Race) -> str:
    """Who won, what the win came from, and what makes it less than it seems."""
    if not race.ranking:
        return " ".join([f"{headline(race)}.", *(_ending(race, i) for i in range(len(race.courses)))])
    first, *others = race.ranking
    behind = [i for i in others if race.places[i] != 1]
    lines = [
        headline(race) + (f", against {race.courses[behind[0]].total(race.by):,} for the next." if behind else ".")
    ]
    if len(tied := winners(race)) > 1 and not any(race.partings[pair] for pair in combinations(tied, 2)):
        lines[0] += " They take the same path, so their lines cover each other."
    if behind:
        lines.append(" ".join(filter(None, [_reason(race, first, behind[0]), _orders(race, first, behind)])))
    elif not others:
        lines[0] += " It alone converged."
    lines.append(" ".join(_cautions(race, first)))
    return "\n\n".join(filter(None, lines))


def _reason(race: Race, first: int, second: int) -> str:
    a, b = race.courses[first], race.courses[second]
    ka, kb, name = a.outcome.iterations, b.outcome.iterations, race.names[second]
    if race.by == "iterations":
        ea, eb = a.outcome.f_evals, b.outcome.f_evals
        return f"By evaluations it is behind {name}: {ea:,} to {eb:,}." if ea > eb else ""
    if not ka or not kb:
        return ""
    each = f"{a.total(race.by) / ka:.1f} {race.by} each, against {b.total(race.by) / kb:.1f}"
    if ka >= kb:
        return f"Its iterations are cheaper than those of {name}: {each}."
    return f"It needs fewer iterations than {name}: {ka:,} against {kb:,}."


def _orders(race: Race, first: int, behind: list[int]) -> str:
    own = race.orders[first]
    linear = next((i for i in reversed(behind) if race.orders[i].kind == "linear"), None)
    if own.kind == "superlinear":
        how = (
            "its error falls ever faster (superlinear)"
            if math.isnan(own.order)
            else f"each iteration multiplies its correct digits by about {own.order:.1f} (the order)"
        )
    elif own.kind == "linear":
        how = f"each iteration multiplies its error by about {rate_text(own.rate)} (the rate)"
    else:
        return ""
    if linear is None or race.orders[linear].rate < own.rate:
        return f"Near the end {how}."
    rate = rate_text(race.orders[linear].rate)
    return f"Near the end {how}; {race.names[linear]} only multiplies its error by about {rate}."


def _cautions(race: Race, first: int) -> list[str]:
    outcome, finished = race.courses[first].outcome, [race.courses[i] for i in race.ranking]
    cautions = []
    if race.ended_apart:
        lowest = min(race.ranking, key=lambda i: race.courses[i].f[-1])
        f, best = race.courses[first].f[-1], race.courses[lowest].f[-1]
        lower = f - best > 1e-6 * max(1.0, abs(f))
        cautions.append(
            "They end at different points" + f", and {race.names[lowest]} finds a lower f" * int(lower) + "."
        )
    cautions += [_ending(race, i) for i, place in enumerate(race.places) if not place][:2]
    free = [counted(outcome.g_evals, "gradient")] * bool(race.by == "evaluations" and outcome.g_evals)
    free += [counted(outcome.h_evals, "Hessian")] * bool(race.by != "iterations" and outcome.h_evals)
    if free and any(_derivatives(course.outcome) < _derivatives(outcome) for course in finished):
        cautions.append(f"The winner also used {' and '.join(free)}.")
    if len({(course.options.get("tol"), course.own_test) for course in finished}) > 1:
        cautions.append("The runs stop by different tests, so compare their curves too.")
    return cautions


def _derivatives(outcome: Outcome) -> int:
    return 2 if outcome.h_evals else 1 if outcome.g_evals else 0


def _ending(race: Race, i: int) -> str:
    outcome = race.courses[i].outcome
    return f"{race.names[i]} {ENDINGS[outcome.status]}{' before it converged' * outcome.status.out_of_budget}."


def finish_words(race: Race, i: int) -> str:
    outcome = race.courses[i].outcome
    cost = f"{counted(outcome.iterations, 'iteration')} and {counted(outcome.f_evals, 'evaluation')}"
    return f"{race.names[i]} {ENDINGS[outcome.status]} after {cost}."


def parting_words(race: Race, pair: tuple[int, int]) -> str:
    a, b = (race.names[i] for i in pair)
    if (found := race.partings[pair]) is None:
        return f"{a} and {b} take the same path."
    if found.cause == "start":
        return f"{a} and {b} start from different points."
    one, other = ("the first", "the second") if found.first else ("the second", "the first")
    what = {
        "trial": "they try different points",
        "verdict": f"both try the same point: {one} accepts it and {other} rejects it",
        "move": "they move to different points",
        "stop": f"{one} stops and {other} goes on",
    }[found.cause]
    if not found.iteration:
        return f"{a} and {b} part at once, as {what}."
    return f"{a} and {b} share {counted(found.iteration, 'iteration')}. Then {what}."
