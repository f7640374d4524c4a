"""The box that every box plot draws, from quantiles that a table already holds."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from hawkesn.plots.style import INK

KEY = "Boxes: quartiles and median. Whiskers: 5% to 95%. Diamond: mean."
_COLUMNS = {
    "whislo": "p05",
    "q1": "q1",
    "med": "median",
    "q3": "q3",
    "whishi": "p95",
    "mean": "mean",
}


def draw_box(
    panel: Axes,
    place: int,
    row: Mapping[Any, Any],
    shade: str,
    prefix: str = "",
    floor: float = -np.inf,
) -> None:
    """`row` has p05, q1, median, q3, p95 and mean, each after `prefix`."""
    parts = {key: np.maximum(row[prefix + name], floor) for key, name in _COLUMNS.items()}
    panel.bxp(
        [parts],
        [place],
        widths=0.64,
        showfliers=False,
        patch_artist=True,
        manage_ticks=False,
        boxprops={"facecolor": shade, "linewidth": 0.6},
        medianprops={"color": INK, "linewidth": 1},
        whiskerprops={"linewidth": 0.6},
        capprops={"linewidth": 0.6},
    )
    panel.plot(place, parts["mean"], "D", color="white", mec=INK, mew=0.6, markersize=3.5)
