"""The arguments of a forecast: checked, in one unit of time, and with advice on them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Integral, Real

import numpy as np

from hawkesn.cascade import Cascade, Cascades, as_cascades
from hawkesn.errors import InputError
from hawkesn.fitting.advice import rounding_advice
from hawkesn.fitting.rounding.ticks import gaps_before, tick_of
from hawkesn.model import Model, parse_model
from hawkesn.units import Duration, duration, seconds_in

# Times look rounded if this many are tied, and a window holds fewer ticks than this.
_TIES, _FEW_TICKS = 5, 50


@dataclass(frozen=True)
class Question:
    """`until` and `horizon` are in the unit of `cascades`, and so are the times of `past`."""

    cascades: Cascades
    until: float
    horizon: float
    level: float
    past: Cascades | None
    model: Model | None
    resolution: Duration | None
    seed: int
    until_as_given: Duration

    @staticmethod
    def of(
        cascades: Cascade | Iterable[Cascade],
        until: Duration,
        horizon: Duration,
        level: float,
        train: Iterable[Cascade] | None,
        model: str | None,
        resolution: Duration | None,
        seed: int,
    ) -> "Question":
        data = _some(cascades, "no cascades were given")
        end, far = duration(until, data.unit), duration(horizon, data.unit, "horizon")
        if not 0 < end < math.inf:
            raise InputError(f"`until` must be a finite time above 0, not {until}")
        if not far >= end:
            raise InputError(
                f"`horizon` counts from the {'start' if data.started else 'first event'}, so it "
                f"must be a time from `until` ({end:g}{data.unit or ''}) on, not {horizon}"
            )
        if not isinstance(level, Real) or not 0 < float(level) < 1:
            raise InputError(f"`level` must lie between 0 and 1, such as 0.8, not {level!r}")
        if not isinstance(seed, Integral):
            raise InputError(f"`seed` must be a whole number, not {seed!r}")
        tick_of(data, resolution)
        _require_begun(data, end, "cascade")
        past = None if train is None else _training(train, data.unit, end)
        named = None if model is None else parse_model(model)
        return Question(data, end, far, level, past, named, resolution, seed, until)

    @property
    def model_name(self) -> str:
        return "none" if self.model is None else self.model.name

    def advice(self) -> list[str]:
        data, marked = self.cascades, self.model is not None and self.model.marked
        notes = data.reading.notes(float(data.durations.max()), self.until_as_given, marked)
        if self.resolution is not None or data.resolution:
            return notes
        if self.model is not None and self.past is None:
            return notes + rounding_advice(data, self.model.name, self.until, None)
        gaps = gaps_before(data.until(self.until))
        tick = float(gaps[gaps > 0].min(initial=math.inf))
        if np.sum(gaps == 0) - len(data) >= _TIES and self.until / _FEW_TICKS < tick < math.inf:
            notes.append(
                f"the times look rounded to {tick:g}{data.unit or ''}, which is coarse beside "
                "`until` and makes them seem to come in bursts. If so, give that as `resolution`"
            )
        return notes


def _some(data: Cascade | Iterable[Cascade], complaint: str) -> Cascades:
    if isinstance(data, list | tuple | Cascades) and not len(data):
        raise InputError(complaint)
    return as_cascades(data)


def _require_begun(cascades: Cascades, until: float, what: str) -> None:
    if (late := cascades.times[cascades.offsets[:-1]] > until).any():
        raise InputError(
            f"{what} {cascades.names[late.argmax()]} has no event between `start` and `until`, so "
            "there is nothing to forecast from"
        )


def _training(train: Iterable[Cascade], unit: str | None, until: float) -> Cascades:
    past = _some(train, "`train` holds no cascades")
    if unit and past.unit and past.unit != unit:
        before, after = seconds_in(past.unit), seconds_in(unit)
        tick = past.resolution and past.resolution * before / after
        times = past.times * before / after
        past = replace(past, times=times, recoveries=None, unit=unit, resolution=tick)
    _require_begun(past, until, "training cascade")
    return replace(past, unit=past.unit or unit)
