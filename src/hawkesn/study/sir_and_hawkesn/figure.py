"""One SIR outbreak, above its intensity and that of HawkesN."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hawkesn.numerics.seeds import stream
from hawkesn.plots.style import GREY, INK, colour, new_figure, styled
from hawkesn.study.sir_and_hawkesn.outbreak import intensities, large_outbreak

RATE_LABEL = "Intensity (infections per time unit)"


def describe(params: Mapping[str, float]) -> str:
    return rf"$N$ = {params['N']:g}, $\beta$ = {params['beta']:g}, $\gamma$ = {params['gamma']:g}"


@styled
def plot_outbreak(params: Mapping[str, float], seed: int) -> Figure:
    outbreak = large_outbreak(params, stream(seed, "SIR and HawkesN"))
    curves = intensities(outbreak, params)
    figure, (cases, rates) = new_figure(2, width=5.2, height=4.4, sharex=True)
    order = np.arange(1, len(outbreak) + 1)
    cases.hlines(order, outbreak.times, outbreak.recoveries, color=GREY, linewidth=0.9)
    marks = {"markersize": 3.5, "color": INK, "clip_on": False, "zorder": 3}
    cases.plot(outbreak.times, order, "o", label="Infection", **marks)
    cases.plot(outbreak.recoveries, order, "o", label="Recovery", markerfacecolor="white", **marks)
    cases.set(ylabel="Case, in order of infection", title=f"An SIR outbreak: {describe(params)}")
    cases.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    cases.legend(loc="lower right")
    labels = {"SIR": "SIR, which knows the recoveries", "HawkesN": "HawkesN, which does not"}
    for name, label in labels.items():
        rates.plot(curves["time"], curves[name], color=colour(name), label=label)
    rates.set(xlabel="Time (time units)", ylabel=RATE_LABEL, xlim=(0, curves["time"].max()))
    top = curves[list(labels)].to_numpy().max()
    rates.set_ylim(-0.02 * top, 1.2 * top)
    rates.legend(loc="upper right", ncols=2)
    return figure
