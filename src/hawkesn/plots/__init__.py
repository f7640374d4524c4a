"""Data in, Matplotlib figure out. The names in `__all__` are public.

What needs pandas or compiled code is imported on use, so that a plain plot waits for neither.
"""

from hawkesn.plots.curves import kernel, recovery
from hawkesn.plots.event_panels import events
from hawkesn.plots.fan import forecast
from hawkesn.plots.heat_map import branching_matrix
from hawkesn.plots.rate_panels import over_time
from hawkesn.plots.residual_panels import residuals

__all__ = ["branching_matrix", "events", "forecast", "kernel", "over_time", "recovery", "residuals"]
