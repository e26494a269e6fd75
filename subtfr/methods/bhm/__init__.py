"""The one-directional Bayesian hierarchical model. Numba is imported only through `model`."""
