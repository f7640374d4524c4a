"""Likelihoods, the search for their maximum, and the fit result."""
