"""What a simulation draws from: a model by name with its parameters, or a fit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Protocol

from hawkesn.errors import InputError
from hawkesn.likelihood.observation import Observation
from hawkesn.model import Model, Params, parse_model
from hawkesn.numerics.arrays import Floats


@dataclass(frozen=True)
class Source:
    """A run's first event draws from `first_marks`, and the others from `marks`.

    Where those are None, the paper's distribution of followers stands in. `resolution` is that of
    the times that were fitted.
    """

    model: Model
    params: Params
    marks: Floats | None = None
    first_marks: Floats | None = None
    unit: str | None = None
    resolution: float = 0.0

    @staticmethod
    def of(observation: Observation, params: Params, resolution: float) -> "Source":
        model, cascades = observation.model, observation.cascades
        source = Source(model, params, unit=cascades.unit, resolution=resolution)
        if not model.marked or cascades.marks is None:
            return source
        typical = observation.is_typical
        first_marks = None if typical.all() else cascades.marks[~typical]
        return replace(source, marks=cascades.marks[typical], first_marks=first_marks)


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
    values = fitted.from_sir({**source.params, **params})
    return replace(source, model=fitted, params=fitted.to_sir(values) if fitted.sir else values)
