"""Forecasts that simulate a named model onwards."""
