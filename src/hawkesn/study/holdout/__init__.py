"""Figures 4a-b and 7a-f, and claim 6: predicting the rest of a cascade."""
