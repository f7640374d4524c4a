"""Figures 3a and 6, and claim 4: the better model, by size and duration."""
