"""Data in, Matplotlib figure out. The names in `__all__` are public."""

from hawkesn.plots.curves import kernel, recovery
from hawkesn.plots.fan import forecast
from hawkesn.plots.one_fit import events, residuals

__all__ = ["events", "forecast", "kernel", "recovery", "residuals"]
