"""The arguments of a forecast: checked, in one unit of time, and with advice on them."""

import math
import warnings
from dataclasses import dataclass, replace
from numbers import Real
from typing import Literal

import numpy as np

from hawkesn.cascade import Cascades
from hawkesn.clock import InputWarning
from hawkesn.errors import InputError
from hawkesn.fitting.applied import model_for, require_unit_of
from hawkesn.fitting.options import Options
from hawkesn.fitting.problem import data_of
from hawkesn.fitting.result import Fit, fits_of
from hawkesn.fitting.rounding.bins import resolution_of
from hawkesn.forecasting.schedule import Horizon, Schedule
from hawkesn.forecasting.window import up_to
from hawkesn.io.given import Data, cascades_of
from hawkesn.likelihood.observation import gaps_before
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats
from hawkesn.simulation.schedules import follows_calendar
from hawkesn.time_axis import in_unit

SELF = "self"
Train = Data | Literal["self"] | None
# Times look rounded if this many are tied, and a window holds fewer time bins than this.
_TIES, _FEW_BINS = 5, 50


@dataclass(frozen=True)
class Question:
    """`until` and each of `horizons` have a time for each cascade. `past` is in the same unit.

    With a `fit`, its parameters are used; with only a `model`, that is fitted under `options`.
    """

    cascades: Cascades
    until: Floats
    horizons: Floats
    level: float
    past: Cascades | None
    model: Model | None
    fit: Fit | None
    options: Options
    trains_itself: bool

    @staticmethod
    def of(
        cascades: Data,
        horizon: Horizon,
        level: float,
        train: Train,
        model: str | Fit | None,
        options: Options,
    ) -> "Question":
        _require_some(cascades, "no cascades were given")
        data = data_of(cascades, options)
        fit = model if isinstance(model, Fit) else None
        _refuse_idle_options(options, model, train)
        if fit is not None:
            require_unit_of(fit, data)
            data = in_unit(data, fit.unit)
            fit.estimated_params()
            if options.resolution is None:
                options = replace(options, resolution=fits_of(fit).problem.options.resolution)
        if not isinstance(level, Real) or not 0 < float(level) < 1:
            raise InputError(f"`level` must lie between 0 and 1, such as 0.8, not {level!r}")
        resolution, past = resolution_of(data, options.resolution), None
        if is_self(train):
            schedule = Schedule.at_moment(data, options.until, horizon)
            data, schedule = _as_exported(data, schedule, resolution)
        else:
            schedule = Schedule.of(data, options.until, horizon)
            _require_begun(data, schedule.until, "cascade")
            past = None if train is None else _training(train, data.unit, schedule)
        if isinstance(model, Fit):
            parsed = model_for(model, data)
        else:
            parsed = None if model is None else options.model(model, data)
        if parsed is not None:
            _require_usable(parsed, data, trained=train is not None)
        return Question(data, *schedule, level, past, parsed, fit, options, is_self(train))

    @property
    def aheads(self) -> Floats:
        return np.maximum(self.horizons - self.until, 0.0)

    @property
    def is_simulated(self) -> bool:
        return self.model is not None and self.past is None and not self.trains_itself

    @property
    def models(self) -> list[Model]:
        return [] if self.model is None else [self.model]

    @property
    def model_name(self) -> str:
        return "none" if self.model is None else self.model.name

    @property
    def resolution(self) -> float:
        return resolution_of(self.cascades, self.options.resolution)

    def advice(self) -> dict[str, str]:
        """By code, for a forecast that has no fit of its own to diagnose."""
        data, reading, until = self.cascades, self.cascades.reading, self.options.until
        advice = {
            "filled_marks": reading.on_marks if self.model and self.model.marked else None,
            "until_in_seconds": reading.note_on_seconds(float(data.durations.max()), until),
            "moved_clock": reading.note_on_moved_clock(until),
        }
        if self.options.resolution is None and not data.resolution and self.fit is None:
            gaps = gaps_before(data.until(self.until))
            width = float(gaps[gaps > 0].min(initial=math.inf))
            coarse = self.until.max() / _FEW_BINS < width < math.inf
            if coarse and np.sum(gaps == 0) - len(data) >= _TIES:
                advice["rounded_times"] = (
                    f"the times look rounded to {width:g}{data.unit or ''}, which is coarse beside "
                    "`until` and makes them seem to come in bursts. If so, give it as `resolution`"
                )
        return {code: text for code, text in advice.items() if text}


def is_self(train: object) -> bool:
    return isinstance(train, str) and train == SELF


def _as_exported(
    data: Cascades, schedule: Schedule, resolution: float
) -> tuple[Cascades, Schedule]:
    """What an export that was made at `until` would have held."""
    begun = data.times[data.offsets[:-1]] <= schedule.until
    if not begun.any():
        raise InputError("no cascade had begun by `until`, so there is nothing to forecast from")
    if later := np.count_nonzero(~begun):
        text = f"{later:,} of the {len(data):,} cascades began after `until`, and so have no row"
        warnings.warn(text, InputWarning, stacklevel=4)
    schedule = schedule.take(begun)
    return up_to(data.take(begun), schedule.until, resolution), schedule


def _refuse_idle_options(options: Options, model: str | Fit | None, train: Train) -> None:
    if isinstance(model, Fit) and train is not None:
        raise InputError("a forecast comes either from a fit or from `train`, not from both")
    if not (given := options.on_the_model):
        return
    if model is None:
        raise InputError(f"`{given[0]}` shapes a fitted model, so it needs `model`")
    if isinstance(model, Fit):
        raise InputError(f"`{given[0]}` cannot change a fit that is already made: fit it again")
    if train is not None:
        raise InputError(f"`{given[0]}` does not apply with `train`, whose fits are only features")


def _require_usable(model: Model, data: Cascades, *, trained: bool) -> None:
    if trained and (model.on_magnitudes or model.edges is not None):
        name = model.kernel.name
        raise InputError(f"`train` takes no features from {name}: give only one of it and `model`")
    if follows_calendar(model) and data.origins is None:
        raise InputError(
            "the rates of this fit follow the calendar, so the cascades must be made from dates"
        )


def _require_some(data: Data, complaint: str) -> None:
    if isinstance(data, list | tuple | Cascades) and not len(data):
        raise InputError(complaint)


def _require_begun(cascades: Cascades, until: Floats | float, what: str) -> None:
    if (late := cascades.times[cascades.offsets[:-1]] > until).any():
        raise InputError(
            f"{what} {cascades.names[late.argmax()]} has no event between `start` and `until`, so "
            "there is nothing to forecast from"
        )


def _training(train: Data, unit: str | None, schedule: Schedule) -> Cascades:
    until, horizons = schedule
    if (until != until[0]).any() or (horizons != horizons[:, :1]).any():
        raise InputError(
            "`train` needs the cascades at one age, and these have different ones at `until` or "
            '`horizon`: give both as durations, such as 1h, or `train="self"` for one export'
        )
    _require_some(train, "`train` holds no cascades")
    past = in_unit(cascades_of(train), unit)
    _require_begun(past, until[0], "training cascade")
    return past
