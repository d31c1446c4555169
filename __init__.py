"""Stepscope: step through optimisation methods and see every decision they make."""
