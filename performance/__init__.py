"""Speed and robustness, measured. `make bench` runs them all; they are not part of the installed package."""
