"""Minimising from values of f alone, with radial basis function models in a trust region."""
