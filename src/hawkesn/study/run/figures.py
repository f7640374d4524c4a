"""Saving a figure, labelled if its data are simulated."""

from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure

from hawkesn.io.output.atomic import replacing
from hawkesn.plots import style


def save(figure: Figure, path: Path, simulated: Mapping[str, bool]) -> None:
    """`simulated` says of each data set shown whether it is. The figure is left as it was."""
    made_up = ", ".join(name for name in simulated if simulated[name])
    if made_up:
        text = "Simulated data" if all(simulated.values()) else f"Simulated data: {made_up}"
        style.label_simulated(figure, style.plain(text))
    with replacing(path) as temporary:
        style.save(figure, temporary)
    if made_up:
        figure.texts[-1].remove()
