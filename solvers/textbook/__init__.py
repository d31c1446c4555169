"""The methods of a first course: four line searches and a simplex."""

from .barzilai_borwein import BARZILAI_BORWEIN
from .bfgs import BFGS
from .gradient_descent import GRADIENT_DESCENT
from .nelder_mead import NELDER_MEAD
from .newton import NEWTON

SOLVERS = (GRADIENT_DESCENT, BARZILAI_BORWEIN, NEWTON, BFGS, NELDER_MEAD)
