"""SciPy's solvers as black boxes: we see their evaluations, and our stopping tests and budgets end their runs."""
