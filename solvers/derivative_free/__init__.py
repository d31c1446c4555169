"""Minimising from values of f alone, with radial basis function models in a trust region."""

from ..declaration import Example, Solver
from ..moments import Moment
from .options import OrbitOptions, SortOrbitOptions
from .orbit import PSEUDOCODE, orbit

_MAX_N = 100
_PRESETS = {"paper": {"kernel": "cubic", "model_size": "lean"}}
_MEND = Example(
    "Mend the model, keep the radius",
    "A step fails while the model leans on a far point. The radius is not to blame, so f is sampled nearby. "
    "Here “near” means within 2 radii; with the usual 10 this is rare.",
    "rosenbrock",
    {"nearby": 2.0},
    moment=Moment("trial", {"role": "improve"}),
)

SORT_ORBIT = Solver(
    "sort-orbit",
    "SORT-ORBIT",
    orbit,
    PSEUDOCODE,
    SortOrbitOptions,
    family="derivative-free",
    source="M. Ahmadvand, M. Esmaeilbeigi, A. Kamandi and F. Mohammadi Yaghoobi (2022), A new trust-region algorithm "
    "based on radial basis function interpolation, Mathematical Researches 8(1), 1-20 (in Persian)",
    when="For a costly f with no derivatives and few variables. It models f from the lowest points seen so far.",
    presets=_PRESETS,
    max_n=_MAX_N,
    derivative_free=True,
    examples=(
        Example(
            "A model from values alone",
            "The model agrees with f at the marked points and guesses the rest. Watch its contours come to match f's.",
            "himmelblau",
            moment=Moment("model", nth=6),
        ),
        Example(
            "Re-centring on the best point",
            "One of the first samples is lower than the start, so the centre moves there before any step is tried.",
            "himmelblau",
            moment=Moment("verdict", {"line": "recentre"}),
        ),
        _MEND,
        Example(
            "The paper's model in a valley",
            "Five points and the cubic kernel cannot capture the bend, so the region stays tiny and the run creeps.",
            "rosenbrock",
            preset="paper",
            moment=Moment("model", nth=60),
        ),
    ),
)
ORBIT = Solver(
    "orbit",
    "ORBIT",
    orbit,
    PSEUDOCODE,
    OrbitOptions,
    family="derivative-free",
    source="S. M. Wild, R. G. Regis and C. A. Shoemaker (2008), ORBIT: optimization by radial basis function "
    "interpolation in trust-regions, SIAM Journal on Scientific Computing 30(6), 3197-3219",
    when="The method that SORT-ORBIT modifies. It models f from the newest points, and moves only by accepted steps.",
    presets=_PRESETS,
    max_n=_MAX_N,
    derivative_free=True,
    examples=(
        Example(
            "The newest points make the model",
            "The bank holds more points than the model may use. ORBIT offers it the newest first, however high.",
            "himmelblau",
            moment=Moment("model", nth=12),
        ),
        Example(
            "A direction is lacking",
            "No near point in the bank gives a second direction, so f is evaluated just to make a model possible.",
            "cone",
            moment=Moment("trial", {"role": "geometry"}),
        ),
        _MEND,
        Example(
            "One switch at a time",
            "ORBIT with re-centring alone, half of SORT-ORBIT. The centre jumps to a lower sample.",
            "himmelblau",
            {"recentre": True},
            moment=Moment("verdict", {"line": "recentre"}),
        ),
    ),
)
SOLVERS = (SORT_ORBIT, ORBIT)
