"""What a simulation draws from: a model by name with its parameters, or a fit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Protocol

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.likelihood.observation import Observation
from hawkesn.model import Model, Params, parse_model, rate_of
from hawkesn.numerics.arrays import Floats
from hawkesn.simulation.schedules import follows_calendar


@dataclass(frozen=True)
class Source:
    """A run's first event draws from `first_marks`, and the others from `marks`.

    Where those are None, the paper's distribution of followers stands in. `resolution` is that of
    the times that were fitted. If the rates follow dates, `calendar` is the first cascade fitted.
    """

    model: Model
    params: Params
    marks: Floats | None = None
    first_marks: Floats | None = None
    unit: str | None = None
    resolution: float = 0.0
    calendar: Cascades | None = None

    @staticmethod
    def of(observation: Observation, params: Params, resolution: float) -> "Source":
        model, cascades = observation.model, observation.cascades
        calendar = cascades[:1].first(1) if follows_calendar(model) else None
        marks, first_marks = marks_apart(observation) if model.marked else (None, None)
        return Source(model, params, marks, first_marks, cascades.unit, resolution, calendar)


def marks_apart(observation: Observation) -> tuple[Floats | None, Floats | None]:
    """The marks that stand for those to come, and any others: of first posts and given events."""
    marks, typical = observation.cascades.marks, observation.is_typical
    if marks is None:
        return None, None
    return marks[typical], None if typical.all() else marks[~typical]


class Fitted(Protocol):
    def _source(self) -> Source: ...


def source_of(model: str | Fitted, params: Mapping[str, float] | None) -> Source:
    """`params` may use either naming, and override a fit's own."""
    if isinstance(model, str):
        parsed = parse_model(model)
        if not isinstance(params, Mapping):
            raise InputError(f"{model} needs a dict of {', '.join(parsed.parameter_names())}")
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
