"""The textbook trust-region method, and TRFBB with the two methods that its paper compares it with."""

from .adaptive import ADAPTIVE_TR
from .classic import TRUST_REGION
from .nnfbb import NNFBB
from .trfbb import TRFBB

SOLVERS = (TRUST_REGION, ADAPTIVE_TR, TRFBB, NNFBB)
