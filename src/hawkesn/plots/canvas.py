"""Where a plot is drawn: on a new figure in the project's style, or on the caller's axes."""

from collections.abc import Callable
from functools import wraps

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hawkesn.errors import InputError
from hawkesn.numerics.arrays import Floats
from hawkesn.plots.style import Arguments, Result, styled


def styled_unless_on_axes(plot: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """`styled`, except that a plot on the caller's `ax` keeps the caller's look."""

    @wraps(plot)
    def drawn(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        axes = kwargs.get("ax")
        if axes is None:
            return styled(plot)(*args, **kwargs)
        if not isinstance(axes, Axes):
            raise InputError(f"`ax` must be one Matplotlib Axes, not {type(axes).__name__}")
        return plot(*args, **kwargs)

    return drawn


def figure_of(axes: Axes) -> Figure:
    """The figure that can be saved, even if the axes are in a subfigure."""
    figure = axes.figure
    while not isinstance(figure, Figure):
        figure = figure.figure
    return figure


def tick_whole_numbers(axes: Axes) -> None:
    """For a vertical axis of counts."""
    axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter("{x:,.0f}")


def thinned(values: Floats, most: int) -> Floats:
    """At most so many of the values, evenly spaced in rank."""
    return values[np.linspace(0, len(values) - 1, min(len(values), most)).astype(int)]
