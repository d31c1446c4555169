"""The one table from a solver's id to its story. A solver that is not in it gets the `GeneralStory`."""

from ..story import Story
from .constrained.sequential import AugmentedStory, BarrierStory
from .constrained.sqp import SqpStory
from .derivative_free.sentences import OrbitStory
from .equations import EquationsStory, SlackStory
from .fitting import GaussNewtonStory, MarquardtStory
from .flow.frscg import FrscgStory
from .flow.htsa import HtsaStory
from .flow.impbot import ImpbotStory
from .flow.lbfgs import LbfgsStory
from .linear import BroydenStory, LinearStory
from .penalty.sentences import PenaltyStory
from .textbook.descent import BfgsStory, GradientStory, NewtonStory, SpectralStory
from .textbook.moves import AdamStory, ConjugateStory, MomentumStory
from .textbook.simplex import SimplexStory
from .trust_region import TrustRegionStory


class GeneralStory(Story):
    """Only what the events themselves say, which is true of any solver."""

    general = True


STORIES: dict[str, type[Story]] = {
    "gradient-descent": GradientStory,
    "momentum": MomentumStory,
    "adam": AdamStory,
    "conjugate-gradient": ConjugateStory,
    "barzilai-borwein": SpectralStory,
    "newton": NewtonStory,
    "bfgs": BfgsStory,
    "nelder-mead": SimplexStory,
    "trust-region": TrustRegionStory,
    "adaptive-tr": TrustRegionStory,
    "trfbb": TrustRegionStory,
    "nnfbb": TrustRegionStory,
    "htsa": HtsaStory,
    "impbot": ImpbotStory,
    "lbfgs": LbfgsStory,
    "frscg": FrscgStory,
    "sort-orbit": OrbitStory,
    "orbit": OrbitStory,
    "df-dfsane": EquationsStory,
    "nf-dfsane": EquationsStory,
    "dfsane": SlackStory,
    "newton-raphson": LinearStory,
    "broyden": BroydenStory,
    "gauss-newton": GaussNewtonStory,
    "levenberg-marquardt": MarquardtStory,
    "filter-sqp": SqpStory,
    "augmented-lagrangian": AugmentedStory,
    "log-barrier": BarrierStory,
    "exact-penalty": PenaltyStory,
}
