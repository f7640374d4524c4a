"""What a simulation draws from: a model by name with its parameters, or a fit."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from hawkesn.cascade import Cascades, offsets_of
from hawkesn.errors import InputError
from hawkesn.likelihood.observation import Observation
from hawkesn.links import types_in, with_named_types
from hawkesn.model import Model, Params, parse_model, rate_of
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.simulation.schedules import follows_calendar


@dataclass(frozen=True)
class Source:
    """A run's first event draws from `first_marks`, and the others from `marks`.

    Where those are None, the paper's distribution of followers stands in. `resolution` is that of
    the times that were fitted. If the rates follow dates, `calendar` is the first cascade fitted.

    With types, `mark_spans` has where each one's `marks` begin and end, `first_types` the type that
    goes with each of `first_marks`, and `labels` what the data called them.
    """

    model: Model
    params: Params
    marks: Floats | None = None
    first_marks: Floats | None = None
    unit: str | None = None
    resolution: float = 0.0
    calendar: Cascades | None = None
    mark_spans: Ints | None = None
    first_types: Ints | None = None
    labels: Mapping[str, Any] = field(default_factory=dict)

    @staticmethod
    def of(observation: Observation, params: Params, resolution: float) -> "Source":
        model, cascades = observation.model, observation.cascades
        calendar = cascades[:1].first(1) if follows_calendar(model) else None
        marks, spans = marks_to_come(observation)
        source = Source(model, params, marks, None, cascades.unit, resolution, calendar, spans)
        # These are the marks of first posts and of given events.
        firsts = np.flatnonzero(~observation.is_typical)
        if model.types:
            firsts = cascades.offsets[:-1]
            first_types = observation.type_codes[firsts]
            source = replace(source, first_types=first_types, labels=types_in(cascades))
        if marks is None or cascades.marks is None or not len(firsts):
            return source
        return replace(source, first_marks=cascades.marks[firsts])


def marks_to_come(observation: Observation) -> tuple[Floats | None, Ints | None]:
    """The marks that stand for those of new events, and with types the span of each one's."""
    model, marks, typical = observation.model, observation.cascades.marks, observation.is_typical
    if marks is None or not model.marked:
        return None, None
    if not model.types:
        return marks[typical], None
    pools = []
    for code in range(model.type_count):
        own = observation.type_codes == code
        # A type may have only started cascades, or not have come yet.
        choices = own & typical, own, typical, ~own
        pools.append(marks[next(chosen for chosen in choices if chosen.any())])
    ends = offsets_of(np.array([len(pool) for pool in pools]))
    return np.concatenate(pools), np.column_stack((ends[:-1], ends[1:]))


class Fitted(Protocol):
    def _source(self) -> Source: ...


def source_of(model: str | Fitted, params: Mapping[str, float] | None) -> Source:
    """`params` may use either naming, and override a fit's own."""
    if isinstance(model, str):
        parsed = parse_model(model)
        if not isinstance(params, Mapping):
            raise InputError(f"{model} needs a dict of {', '.join(parsed.parameter_names())}")
        parsed, params = with_named_types(parsed, params)
        return Source(parsed.having(params), parsed.from_sir(params))
    if not hasattr(model, "_source"):
        raise InputError(f"expected a model's name or a fit, but found {type(model).__name__}")
    source = model._source()
    if not params:
        return source
    fitted = source.model.having({**source.params, **params})
    if fitted.varies:
        # `from_sir` would name the weights as Hawkes does.
        fitted.check_names(name for name in params if rate_of(name) in (fitted.scale, "mu"))
    values = fitted.from_sir({**source.params, **params})
    return replace(source, model=fitted, params=fitted.to_sir(values) if fitted.sir else values)
