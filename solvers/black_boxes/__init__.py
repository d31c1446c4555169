"""SciPy's solvers as black boxes: we see their evaluations, and our stopping tests and budgets end their runs."""

from .constrained import SLSQP, TRUST_CONSTR
from .unconstrained import COBYQA, DFSANE, LBFGSB

SOLVERS = (LBFGSB, COBYQA, DFSANE, SLSQP, TRUST_CONSTR)
