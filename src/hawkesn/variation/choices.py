"""From what a user gives as `vary` to the bases that a fit chooses among, the simplest first."""

from dataclasses import asdict, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.numerics.arrays import Floats
from hawkesn.time_axis import is_date, moments_of
from hawkesn.units import DAY, Moment, duration, seconds_in
from hawkesn.variation.basis import Basis, Clock, Windows
from hawkesn.variation.rhythm import CYCLES, DAYS_OF_WEEK, Rhythm
from hawkesn.variation.smooth import Smooth, smooth_over
from hawkesn.variation.steps import DatedSteps, Steps, time_in_steps

# "daily", "weekly" or "smooth", or the times or dates of steps.
Variation: TypeAlias = Moment | ArrayLike

SMOOTH = "smooth"
_WAYS = '"daily", "weekly", "smooth", or the times or dates of steps'
_KNOTS = (2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 48)
# A finer basis than the simplest is tried only if it has so many events, and time bins, to a knot.
_EVENTS_A_KNOT, _BINS_A_KNOT = 15, 3
_KINDS: dict[str, Any] = {basis.kind: basis for basis in (Steps, DatedSteps, Smooth, Rhythm)}


class Observed(NamedTuple):
    """Cascades from time 0 to their `ends`, in time bins of `resolution`, or 0 if exact."""

    cascades: Cascades
    ends: Floats
    resolution: float

    @property
    def windows(self) -> Windows:
        lasts = self.cascades.durations + self.resolution
        return Windows(np.zeros(len(lasts)), self.ends, lasts, self.cascades.origins)

    @property
    def clock(self) -> Clock:
        cascades = self.cascades
        return Clock(
            cascades.unit, cascades.resolution and float(cascades.resolution), cascades.zone
        )


def bases_for(variation: Variation, observed: Observed) -> list[Basis]:
    word = variation.strip().lower() if isinstance(variation, str) else None
    if word in CYCLES:
        return _rhythms(word, observed)
    if word == SMOOTH:
        return _splines(observed)
    return [_steps(variation, observed)]


def require_observed(basis: Basis, observed: Observed) -> None:
    """Refuse a variation of which the cascades, even all together, show only a part."""
    windows = observed.windows
    if isinstance(basis, Smooth):
        return
    if isinstance(basis, Rhythm):
        shown = basis.heights[np.unique(basis.grid(windows).cells)].any(axis=0)
        if not shown.all():
            raise InputError(
                f"a {basis.cycle} rhythm needs a whole cycle, and nothing was observed around "
                f'{basis.labels[shown.argmin()]}. Give `vary` "smooth", or the times of steps'
            )
        return
    assert isinstance(basis, Steps | DatedSteps)
    endless = windows._replace(lasts=np.full(len(windows.ends), 1e300))
    if 0 in (lengths := time_in_steps(basis, endless)):
        since = "`start`" if observed.cascades.started else "each cascade's first event"
        raise InputError(
            f"the step of `vary` at {basis.labels[max(lengths.index(0), 1)]} lies outside the "
            f"observation window, which runs from {since} to {windows.ends.max():g}"
            f"{observed.cascades.unit or ''} after it"
        )


def variation_of(basis: Basis) -> Any:
    """What a user gives as `vary` to choose among bases like this one."""
    if isinstance(basis, Rhythm):
        return basis.cycle
    if isinstance(basis, DatedSteps):
        return [f"{date}Z" for date in basis.dates]
    return list(basis.times) if isinstance(basis, Steps) else SMOOTH


def basis_to_json(basis: Any) -> dict[str, Any]:
    fields = asdict(basis).items()
    return {"kind": basis.kind} | {
        name: list(value) if isinstance(value, tuple) else value for name, value in fields
    }


def basis_from_json(content: dict[str, Any]) -> Basis:
    fields: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value for name, value in content.items()
    }
    if "clock" in fields:
        fields["clock"] = Clock(*fields["clock"])
    return _KINDS[fields.pop("kind")](**fields)


def _rhythms(cycle: str, observed: Observed) -> list[Basis]:
    cascades = observed.cascades
    dated = cascades.origins is not None
    if cascades.unit is None:
        raise InputError(
            f"a {cycle} rhythm needs the unit of the times, which are plain numbers. Say which "
            'with `time_unit`, such as `time_unit="h"`'
        )
    if not dated and not cascades.started and len(cascades) > 1:
        raise InputError(
            f"these cascades cannot share a {cycle} rhythm: each counts from its own first event, "
            "and they have no calendar. Read them from dates, or on one clock with `start`"
        )
    seconds, _, counts = CYCLES[cycle]
    # A change of unit may have rounded the resolution.
    bins = seconds / (observed.resolution * seconds_in(cascades.unit) or 1) + 1e-6
    if bins < counts[0]:
        weekly = ' Days show a "weekly" one.' * (
            bins * DAYS_OF_WEEK * DAY / seconds >= DAYS_OF_WEEK
        )
        raise InputError(
            f"time bins of {observed.resolution:g}{cascades.unit} are too wide to show a {cycle} "
            f"rhythm, which needs {counts[0]} of them to a cycle.{weekly}".rstrip(".")
        )
    most = max(min(bins, len(cascades.times) / _EVENTS_A_KNOT), counts[0])
    return [Rhythm(cycle, count, dated, observed.clock) for count in counts if count <= most]


def _splines(observed: Observed) -> list[Basis]:
    _, ends, lasts, _ = observed.windows
    times = observed.cascades.times
    width = observed.resolution
    end = float(np.where(ends < np.inf, ends, lasts).max()) or 1.0
    most = min(len(times) / _EVENTS_A_KNOT, end / (_BINS_A_KNOT * width) if width else np.inf)
    counts = [count for count in _KNOTS if count <= max(most, _KNOTS[0])]
    return [smooth_over(times, end, count, width) for count in counts]


def _steps(variation: Any, observed: Observed) -> Basis:
    cascades = observed.cascades
    listed = list(variation) if np.ndim(variation) == 1 else [variation]
    dated = [is_date(step) for step in listed]
    basis: Steps | DatedSteps
    if any(dated):
        if not all(dated):
            raise InputError("the steps of `vary` must be all dates, or all times")
        dates = np.unique(moments_of(cascades, listed, "vary"))
        basis = DatedSteps((0.0,) * (len(dates) + 1), tuple(map(str, dates)), observed.clock)
    else:
        times = _step_times(listed, cascades.unit)
        basis = Steps((0.0,) * (len(times) + 1), times)
    return replace(basis, lengths=time_in_steps(basis, observed.windows))


def _step_times(listed: list[Any], unit: str | None) -> tuple[float, ...]:
    for step in listed:
        is_word = isinstance(step, str) and not any(map(str.isdigit, step))
        if is_word or isinstance(step, bool | dict | None) or np.ndim(step):
            raise InputError(f"`vary` takes {_WAYS}, not {step!r}")
    times = np.unique([duration(step, unit, "vary") for step in listed])
    if not (np.isfinite(times) & (times >= 0)).all() or not times.any():
        raise InputError(f"the steps of `vary` must be finite times after 0, not {listed!r}")
    # The first step begins at 0 whether or not that is said.
    return tuple(times[times > 0].tolist())
