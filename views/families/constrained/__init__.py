"""Stories of runs under constraints."""
