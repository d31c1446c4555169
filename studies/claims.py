"""A paper's claims, and the rules that turn our results into a verdict on each."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from .profiles import by_value, data_profile, mean_ratios, performance_profile
from .tables.results import Case, Results


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    PARTLY = "partly reproduced"
    NOT = "not reproduced"


KEPT = (0.75, 0.25)
"""How much of a published advantage must remain for "reproduced", and for "partly"."""
SHORTFALL = (0.05, 0.15)
"""How far a share of problems may fall short of the published one, for the same."""
RULES = (
    "A claim of an advantage is reproduced if our runs keep at least three quarters of it, and partly if they keep a "
    "quarter. The advantage is the lead over the best rival in a share of problems, or the logarithm of a cost ratio.",
    "A claim of a share of problems solved is reproduced if ours is at most 5 points lower, and partly if at most 15.",
    "The yardstick is the paper's own table on the problems that we could run. Where the paper has no table, it is "
    "the figure in its text.",
)


@dataclass(frozen=True)
class Figure:
    """What a claim measures: a share or a ratio for the paper's method, with the best rival's share if it is a race."""

    value: float
    rival: float | None = None


@dataclass(frozen=True)
class Claim:
    text: str
    measure: Literal["solved", "near-best", "wins", "early", "ratio"]
    cost: str = "f_evals"
    against: str = ""
    """The other solver of a ratio."""
    printed_against: str = ""
    """The solver in the paper's table that it stands in for, if that is another."""
    at: float = 1
    """The factor of "near-best", or the simplex gradients of "early"."""
    stated: tuple[float, ...] = ()
    """The figure, where the paper has no table to compute it from."""
    table: str = ""
    problem: str = ""
    """Either narrows the claim to a part of the suite."""

    def figure(self, results: Results, method: str, lowest: Mapping[Case, float], *, printed: bool = False) -> Figure:
        if self.measure == "ratio":
            other = (printed and self.printed_against) or self.against
            return Figure(mean_ratios(results, self.cost, other)[method].geometric)
        if self.measure == "early":
            profile = data_profile(by_value(results, lowest=lowest), "evals_to_target")
        else:
            profile = performance_profile(results, self.cost)
        if self.measure == "solved":
            return Figure(profile.solved(method))
        if self.measure == "near-best":
            anyone = sum(math.isfinite(best) for best in profile.values.min(axis=1)) / len(profile.cases)
            return Figure(profile.share(method, self.at) / anyone if anyone else math.nan)
        rivals = [profile.share(other, self.at) for other in profile.solvers if other != method]
        return Figure(profile.share(method, self.at), max(rivals))

    def words(self, figure: Figure) -> str:
        if math.isnan(figure.value):
            return "no problem solved by both"
        if self.measure == "ratio":
            return f"{figure.value:.2f} times"
        return f"{figure.value:.0%}" + ("" if figure.rival is None else f" against {figure.rival:.0%}")

    def verdict(self, theirs: Figure, ours: Figure) -> Verdict:
        if self.measure == "ratio":
            met = [math.log(ours.value) <= share * min(math.log(theirs.value), 0) for share in KEPT]
        elif ours.rival is not None and theirs.rival is not None:
            met = [ours.value - ours.rival >= share * max(theirs.value - theirs.rival, 0) - 1e-12 for share in KEPT]
        else:
            met = [ours.value >= theirs.value - gap - 1e-12 for gap in SHORTFALL]
        return Verdict.REPRODUCED if met[0] else Verdict.PARTLY if met[1] else Verdict.NOT


@dataclass(frozen=True)
class Finding:
    claim: Claim
    theirs: Figure
    ours: Figure

    @property
    def verdict(self) -> Verdict:
        return self.claim.verdict(self.theirs, self.ours)


def tally(findings: Sequence[Finding]) -> str:
    """How many of a paper's claims hold. One word for them all would hide which do not."""
    verdicts = [finding.verdict for finding in findings]
    held, partly = verdicts.count(Verdict.REPRODUCED), verdicts.count(Verdict.PARTLY)
    return f"{held} of {len(verdicts)} claims {'holds' if held == 1 else 'hold'}" + f", {partly} partly" * bool(partly)


def overall(findings: Sequence[Finding]) -> Verdict:
    """Only for lessons that quote `paper.NAME.verdict`."""
    verdicts = {finding.verdict for finding in findings}
    if verdicts == {Verdict.REPRODUCED}:
        return Verdict.REPRODUCED
    return Verdict.NOT if Verdict.NOT in verdicts and Verdict.REPRODUCED not in verdicts else Verdict.PARTLY
