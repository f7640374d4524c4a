"""Forecasts of a cascade's size: the paper's methods, and forecasts with intervals."""
