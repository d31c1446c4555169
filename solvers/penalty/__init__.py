from ..declaration import Solver

SOLVERS: tuple[Solver, ...] = ()
