"""A fit's branching matrix, as a heat map."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hawkesn.errors import InputError
from hawkesn.numerics.arrays import Floats
from hawkesn.plots.canvas import figure_of, styled_unless_on_axes
from hawkesn.plots.style import INK, PAGE, new_figure, plain
from hawkesn.plots.subjects import is_fit

if TYPE_CHECKING:
    from hawkesn.fitting.result import Fit

# Up to so many types a cell has room for its interval, for its number, and for a label.
_WITH_INTERVALS, _WITH_NUMBERS, _WITH_LABELS = 8, 14, 50
_LONGEST_LABEL = 24


@styled_unless_on_axes
def branching_matrix(fit: "Fit", level: float = 0.95, *, ax: Axes | None = None) -> Figure:
    """`Fit.branching_matrix`: a row for the parent's type, and a column for the child's.

    Up to eight types, each cell also shows its interval of probability `level`.
    """
    if not is_fit(fit):
        raise InputError(f"plots.branching_matrix needs a fit, as hawkesn.fit returns, not {fit!r}")
    table = fit.branching_matrix
    values, count = table.to_numpy(), len(table)
    if ax is None:
        side = float(np.clip(1.4 + 0.7 * count, 3.0, PAGE - 1))
        ax = new_figure(width=side + 1, height=side)[1]
    top = float(values[np.isfinite(values)].max(initial=0.0)) or 1.0
    image = ax.imshow(np.minimum(values, top), cmap="Blues", vmin=0, vmax=top)
    figure_of(ax).colorbar(image, ax=ax, shrink=0.8, label="Mean offspring of one parent")
    _label_types(ax, [plain(str(label)[:_LONGEST_LABEL]) for label in table.index])
    title = f"{fit.model}: branching factor {fit.branching_factor_seen:.3g} (spectral radius)"
    if count <= _WITH_INTERVALS:
        ends = np.array(fit.branching_matrix_interval(level))
        _write_cells(ax, values, ends, top)
        title += f"\nwith each link's {100 * level:g}% interval"
    elif count <= _WITH_NUMBERS:
        _write_cells(ax, values, None, top)
    ax.set_title(title)
    return figure_of(ax)


def _label_types(axes: Axes, labels: list[str]) -> None:
    places = range(0, len(labels), -(-len(labels) // _WITH_LABELS))
    shown = [labels[place] for place in places]
    crowded = len(shown) * max(map(len, shown)) > 40
    axes.set_xticks(places, shown, rotation=90 if crowded else 0)
    axes.set_yticks(places, shown)
    if len(shown) > 2 * _WITH_NUMBERS:
        axes.tick_params(labelsize=5.5)
    axes.set(xlabel="Child's type", ylabel="Parent's type")


def _write_cells(axes: Axes, values: Floats, ends: Floats | None, top: float) -> None:
    def number(value: float) -> str:
        return f"{value:.2f}" if value < 10 else f"{value:.3g}"

    for (row, column), value in np.ndenumerate(values):
        text = number(value)
        if ends is not None and ends[0, row, column] < ends[1, row, column]:
            text += "\n" + "\N{EN DASH}".join(map(number, ends[:, row, column]))
        hue = "white" if value > 0.6 * top else INK
        axes.text(column, row, text, ha="center", va="center", color=hue, fontsize=6.5)
