"""Forecasts that are learned from a user's finished cascades."""
