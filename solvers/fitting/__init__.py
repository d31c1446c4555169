"""Methods for sums of squares, which use the residuals and their Jacobian."""
