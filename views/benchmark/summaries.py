"""Studies in words and small tables, the same in the terminal and on a page."""

import math
from collections.abc import Iterable

from ...studies.claims import Finding
from ...studies.profiles import mean_ratios, performance_profile
from ...studies.tables.results import Results

JUDGED_BY_VALUE = (
    "A method without a gradient took part, so every run is judged by its values: it has solved a problem once it has "
    "made nearly all of the best fall in f that any solver found."
)


def standings(results: Results, cost: str, yardstick: str) -> list[dict[str, str]]:
    """For each solver: its shares, and its mean cost over that of `yardstick` on the problems that both solved."""
    profile, ratios = performance_profile(results, cost), mean_ratios(results, cost, yardstick)
    return [
        {
            "solver": solver,
            "cheapest on": f"{profile.wins(solver):.0%}",
            "solved": f"{profile.solved(solver):.0%}",
            "arithmetic mean ratio": _ratio(ratio.arithmetic),
            "geometric mean ratio": _ratio(ratio.geometric),
            "both solved": str(ratio.problems),
        }
        for solver, ratio in ratios.items()
    ]


def _ratio(value: float) -> str:
    return "–" if math.isnan(value) else f"{value:.2f}" if 0.01 <= value < 1e4 else f"{value:.2g}"


def claim_rows(findings: Iterable[Finding]) -> list[dict[str, str]]:
    return [
        {
            "claim": each.claim.text,
            "paper": each.claim.words(each.theirs),
            "ours": each.claim.words(each.ours),
            "verdict": each.verdict,
        }
        for each in findings
    ]


def run_time(results: Results) -> str:
    seconds = sum(time for row in results.rows if math.isfinite(time := row.costs["time"]))
    return f"{len(results.rows)} runs, {seconds:.1f} CPU seconds"
