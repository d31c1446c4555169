"""Models without derivatives: the bank of evaluated points, and the RBF model beside the true function."""
