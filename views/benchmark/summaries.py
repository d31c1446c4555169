"""Studies in words and small tables, the same in the terminal and on a page."""

import math
from collections.abc import Iterable, Mapping

from ...studies.claims import Finding
from ...studies.profiles import Profile, mean_ratios, performance_profile
from ...studies.tables.results import Results, cost_words

JUDGED_BY_VALUE = (
    "A method without a gradient took part, so every run is judged by its values: it has solved a problem once it has "
    "made nearly all of the best fall in f that any solver found."
)
NO_TITLES: Mapping[str, str] = {}


def in_a_sentence(profile: Profile, cost: str, titles: Mapping[str, str] = NO_TITLES) -> str:
    """Who was the cheapest most often, and who solved the most."""
    count = len(profile.cases)
    wins, solved = (
        {titles.get(solver, solver): round(share(solver) * count) for solver in profile.solvers}
        for share in (profile.wins, profile.solved)
    )
    most_wins, most_solved = max(wins.values()), max(solved.values())
    problems = f"{count:,} problem{'s' * (count > 1)}"
    if len(solved) == 1:
        return f"{next(iter(solved))} solved {most_solved:,} of {problems}."
    if not most_solved:
        return f"No solver solved any of the {problems}." if count > 1 else "No solver solved the problem."
    winners = [name for name in wins if wins[name] == most_wins]
    surest = [name for name in solved if solved[name] == most_solved]
    verb, each = ("was", "") if len(winners) == 1 else ("were", "each ")
    lead = f"{_listed(winners)} {verb} the cheapest{' most often' * (most_wins < count)}"
    first = f"By {cost_words(cost)}, {lead}, {each}on {most_wins:,} of {problems}"
    amount = f"all {count:,}" if most_solved == count > 1 else f"{most_solved:,}"
    if len(surest) == len(solved):
        return f"{first}; every solver solved {amount}."
    return f"{first}; {_listed(surest)} solved {'the most, ' * (most_solved < count)}{amount}."


def _listed(names: list[str]) -> str:
    *first, last = names if len(names) < 5 else [*names[:3], f"{len(names) - 3} others"]
    return f"{', '.join(first)} and {last}" if first else last


def standings(
    results: Results, cost: str, yardstick: str, titles: Mapping[str, str] = NO_TITLES
) -> list[dict[str, str]]:
    """For each solver: its shares, and its mean cost over that of `yardstick` on the problems that both solved."""
    profile, ratios = performance_profile(results, cost), mean_ratios(results, cost, yardstick)
    return [
        {
            "solver": titles.get(solver, solver),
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
