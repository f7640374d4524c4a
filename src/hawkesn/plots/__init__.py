"""Data in, Matplotlib figure out. The names in `__all__` are public."""

from hawkesn.plots.curves import kernel, recovery
from hawkesn.plots.one_fit import events, residuals

__all__ = ["events", "kernel", "recovery", "residuals"]
