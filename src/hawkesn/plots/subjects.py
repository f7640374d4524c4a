"""What a plot is of, from the arguments as a user gives them, and what it is called."""

from typing import TYPE_CHECKING, TypeGuard

from hawkesn.cascade import Cascade, Cascades
from hawkesn.errors import InputError
from hawkesn.io.given import Data, cascades_of
from hawkesn.model import Model
from hawkesn.plots.style import plain

if TYPE_CHECKING:
    from hawkesn.fitting.result import Fit


def is_fit(given: object) -> "TypeGuard[Fit]":
    if given is None or isinstance(given, str | Cascade | Cascades):
        return False
    from hawkesn.fitting.result import Fit

    return isinstance(given, Fit)


def data_and_fit(first: "Data | Fit", second: "Fit | None") -> "tuple[Cascades, Fit | None]":
    """A fit that stands first brings all its data, with any events after its `until`."""
    if second is not None and not is_fit(second):
        raise InputError(f"`fit` must be a fit, as hawkesn.fit returns, not {second!r}")
    if not is_fit(first):
        return cascades_of(first), second  # type: ignore[arg-type]
    if second is not None:
        raise InputError("two fits were given: pass a fit, or cascades and a fit")
    from hawkesn.fitting.result import fits_of

    return fits_of(first).problem.data, first


def require_one(data: Cascades, plot: str) -> None:
    if len(data) != 1:
        raise InputError(
            f"plots.{plot} draws one cascade, and {len(data):,} were given: pick one, as in "
            "cascades[0]"
        )


def cascade_title(data: Cascades, given: object) -> str:
    """Of the first cascade. One that was given with no name has only had a number put on it."""
    if isinstance(given, Cascade) and given.name is None:
        return "Cascade"
    return f"Cascade {plain(data.names[0])}"


def model_title(model: Model) -> str:
    return f"{model.name} as SIR" if model.sir else model.name


def with_unit(label: str, unit: str | None, form: str = "{}") -> str:
    """The label of an axis, which names no unit if none is known."""
    return f"{label} ({form.format(unit)})" if unit else label
