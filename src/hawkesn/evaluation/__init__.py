"""Goodness of fit, holdout likelihood and model comparison."""
