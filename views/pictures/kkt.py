"""The KKT picture: the gradient of f beside the constraints' gradients, each times its Lagrange multiplier."""

import math
from typing import NamedTuple

import numpy as np

from ...problems.errors import FunctionError
from ...problems.kinds import Constrained
from ...problems.vectors import Matrix, Vector, norm
from ...solvers.engine.recording import Recording
from ...solvers.events import Iteration
from ...solvers.parts.optimality import balance
from ..numbers import indexed, num
from ..scene import Style
from ..scene.panel import Slot
from .map import Map
from .sampling import Sampler, Samples
from .tiles import square

_GRADIENT = Style("pink", "∇f", width=4.5, alpha=0.65, z=2)
_PUSH = Style("violet", "λᵢ∇cᵢ", width=2, z=3)
_SUM = _PUSH._replace(label="Σλᵢ∇cᵢ", width=1.6)
_GAP = Style("bad", "unbalanced", width=1.6, dash="dash", z=1)
_HERE = Style("ink", size=4, z=4)
_NAMED = 3
"""This many of the largest terms get an arrow each. The rest share one."""
_MOST_NUMBERS, _MOST_ITERATES, _SECONDS = 200_000, 500, 0.5


class Site(NamedTuple):
    """What holds at one iterate. J is empty with more than two variables."""

    c: Vector
    multipliers: Vector
    J: Matrix
    named: Vector
    """The constraints with the largest terms λᵢ∇cᵢ."""
    arrows: Matrix
    """∇f, those terms and the sum of the others, as rows on a plane that holds both ∇f and the whole sum."""


class Survey:
    """The constraints and their gradients at the iterates, whatever the solver's events tell of them."""

    def __init__(self, sampler: Sampler, run: Recording) -> None:
        self._sampler, self._run = sampler, run
        self._found = found = sampler.remembered("kkt", self._measure)
        self._rows = {int(step): row for row, step in enumerate(found.get("steps", ()))}
        self.equalities = int(found["equalities"][0]) if found else 0
        self.last: Vector = found["c"][-1] if found else np.empty(0)

    def at(self, step: int) -> Site | None:
        row = self._rows.get(step)
        return None if row is None else Site(*(self._found[name][row] for name in Site._fields))

    def _measure(self) -> Samples:
        run, problem = self._run, self._run.problem
        assert isinstance(problem, Constrained)
        iterates = [(step, e) for step, e in enumerate(run.events) if type(e) is Iteration and e.x.size]
        exact = problem.functions.first and problem.objective.functions.first
        affordable = self._sampler.affordable(_SECONDS) // (3 if exact else 4 * run.n)
        most = max(2, min(_MOST_ITERATES, affordable, _MOST_NUMBERS // (run.n + problem.inequalities) ** 2 * 20))
        sites = {}
        for step, event in iterates if len(iterates) <= most else iterates[: most - 1] + iterates[-1:]:
            try:
                sites[step] = self._site(problem, event, last=event is iterates[-1][1])
            except FunctionError:
                continue
        if not sites:
            return {}
        columns = {name: np.array(each) for name, *each in zip(Site._fields, *sites.values(), strict=True)}
        return columns | {"steps": np.array([*sites], dtype=float), "equalities": np.array([float(problem.equalities)])}

    def _site(self, problem: Constrained, event: Iteration, last: bool) -> Site:
        run, c, g, J = self._run, problem.c(event.x), problem.grad(event.x), problem.jac(event.x)
        multipliers = event.array("multipliers")
        if multipliers.shape != c.shape or multipliers.dtype.kind != "f" or (last and run.success):
            near = event.number("epsilon", float(run.options.get("feasibility_tol") or 1e-6))
            multipliers = balance(g, c, J, problem.equalities, near).multipliers
        terms = multipliers[:, None] * J
        order = np.argsort(-np.linalg.norm(terms, axis=1), kind="stable")
        named = np.sort(order[:_NAMED])
        arrows = np.vstack([g, terms[named], terms[order[_NAMED:]].sum(axis=0)])
        if run.n <= 2:
            return Site(c, multipliers, J, named.astype(float), arrows @ np.eye(run.n, 2))
        plane = np.linalg.qr(np.nan_to_num([g, terms.sum(axis=0)]).T)
        return Site(c, multipliers, np.empty(0), named.astype(float), arrows @ plane.Q * np.sign(plane.R[0, 0] or 1))


class KktPicture:
    def __init__(self, map: Map, run: Recording, survey: Survey, slot: Slot) -> None:
        self._map, self._survey, self._scene = map, survey, map.scene
        title = "KKT: is ∇f = Σλᵢ∇cᵢ?" + " (projected)" * (run.n > 2)
        self.panel = map.scene.panel("kkt", title, slot, equal=True, axes="scale", legend=False)
        self._site: Site | None = None

    def show(self, step: int) -> None:
        """The iterate of this step. The terms stand tip to tail, and reach the tip of ∇f just if it is balanced."""
        panel, site = self.panel, self._survey.at(step)
        self._scene.end("kkt")
        self._site = site = site if site and np.isfinite(site.arrows).all() else None
        if not site:
            if panel.layers:
                panel.note("It was not worked out at this iterate.", "kkt")
            return
        g, chain = site.arrows[0], np.cumsum(np.vstack([np.zeros(2), site.arrows[1:]]), axis=0)
        low, high = np.vstack([g, chain]).min(axis=0), np.vstack([g, chain]).max(axis=0)
        size = float((high - low).max()) or 1.0
        panel.view(*square((low[0] + high[0]) / 2, (low[1] + high[1]) / 2, 0.68 * size))
        panel.point(0, 0, _HERE, "kkt")
        if g.any():
            panel.arrow((0, 0), g.tolist(), _GRADIENT, "kkt")
            panel.label(1.06 * g[0], 1.06 * g[1], "∇f", _GRADIENT, "kkt")
        names = [indexed("λ", i + 1) + indexed("∇c", i + 1) for i in map(int, site.named)]
        for tail, head, name in zip(chain.tolist(), chain[1:].tolist(), [*names, "the others"], strict=False):
            if math.dist(tail, head) > 1e-3 * size:
                panel.arrow(tail, head, _PUSH, "kkt", name)
        if norm(g - chain[-1]) > 1e-3 * size:
            panel.line([chain[-1], g], _GAP, "kkt")
            middle = (chain[-1] + g) / 2
            panel.label(middle[0], middle[1], "unbalanced", _GAP, "kkt")
        panel.note(_values(site), "kkt")

    def on_map(self, x: Vector, until: str) -> None:
        """The two arrows at the iterate itself, where they can be held against the contours and the constraints."""
        if self._site and self._map.n == 2:
            g, total = self._site.arrows[0], self._site.arrows[1:].sum(axis=0)
            scale = 0.16 * (self._map.window[1] - self._map.window[0]) / (max(norm(g), norm(total)) or 1.0)
            for arrow, style in ((g, _GRADIENT), (total, _SUM)):
                if arrow.any():
                    self._map.arrow(x, x + scale * arrow, style, until)


def _values(site: Site) -> str:
    pushing = np.flatnonzero(np.abs(site.multipliers) > 1e-12 * np.abs(site.multipliers).max(initial=0))
    if not pushing.size:
        return "No constraint pushes on x: every λᵢ is 0."
    shown = [i for i in map(int, site.named) if i in pushing]
    more = f", and {pushing.size - len(shown)} more" * (pushing.size > len(shown))
    return ", ".join(f"{indexed('λ', i + 1)} = {num(site.multipliers[i])}" for i in shown) + more
