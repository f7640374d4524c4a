"""Figures 4c and 7g-i, and claim 7: the paper's forecasts of final size."""
