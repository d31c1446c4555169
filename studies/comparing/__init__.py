"""The numbers of a comparison: runs on one clock, their order of convergence, where they part, sweeps and basins."""
