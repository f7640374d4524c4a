"""A fit applied to cascades, which need not be those that it was made on."""

from dataclasses import replace

import numpy as np

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.fitting.options import Options
from hawkesn.fitting.result import Fit, fits_of
from hawkesn.fitting.rounding.bins import observe_rounded, resolution_of
from hawkesn.fitting.rounding.estimate import drawn_times
from hawkesn.likelihood.choice import sir_twin
from hawkesn.likelihood.observation import Observation
from hawkesn.model import Model
from hawkesn.time_axis import Until, in_unit


def require_unit_of(fit: Fit, data: Cascades) -> None:
    if fit.unit and data.unit and fit.unit != data.unit:
        raise InputError(
            f"the fit counts time in {fit.unit}, and these cascades in {data.unit}: read them with "
            f'`time_unit="{fit.unit}"`'
        )


def model_for(fit: Fit, data: Cascades) -> Model:
    """The fit's model. If that scored recoveries and `data` have none, it sums them out."""
    model = fits_of(fit).model
    if model.scores_recoveries and data.recoveries is None:
        return sir_twin(replace(model, method=None), data)
    return model


def options_for(fit: Fit, data: Cascades, until: Until = None) -> Options:
    """Those that the fit was made with, as far as they carry over to `data`."""
    own = fits_of(fit).problem
    options = own.options
    if until is None and (np.size(options.until) == 1 or len(data) == len(own.data)):  # type: ignore[arg-type]
        until = options.until
    return replace(options, until=until, sir=own.model.sir)


def observed_under(fit: Fit, data: Cascades) -> Observation:
    """`data` up to the end of the fit's window; if rounded, at exact times drawn under the fit.

    For cascades that the fit was made on, those are the very times that it drew.
    """
    fits = fits_of(fit)
    data = in_unit(data, fit.unit)
    if (positions := _positions_in(fits.problem.data, data)) is not None:
        return fits.exact_times.take(positions)
    observation, resolution = recorded_under(fit, data)
    if not resolution:
        return observation
    return drawn_times(observation, resolution, fit.params, fits.problem.options.seed)[0]


def recorded_under(fit: Fit, data: Cascades) -> tuple[Observation, float]:
    """`data` as recorded, up to the end of the fit's window; and their resolution."""
    data = in_unit(data, fit.unit)
    options = fits_of(fit).problem.options
    model = model_for(fit, data)
    resolution = resolution_of(data, options.resolution)
    until = None if options.until is None else fit.until - resolution
    if model.scores_recoveries and until == np.inf:
        until = None
    observation = observe_rounded(data, model, until, resolution, joint=True)
    require_room(observation, fit.estimated_params())
    return observation, resolution


def require_room(observation: Observation, params: dict[str, float]) -> None:
    model = observation.model
    sizes = observation.type_sizes.max(axis=0) if model.finite else ()
    for name, size in zip(model.population_names, sizes, strict=True):
        if size > params[name]:
            raise InputError(f"{name} = {params[name]:g} is below the {size} events of a cascade")


def _positions_in(own: Cascades, data: Cascades) -> list[int] | None:
    """Where each of `data` stands among `own`, if all do."""
    if len(own) == len(data) and _alike(own, data):
        return list(range(len(own)))
    positions = []
    for position in range(len(data)):
        one = data[position : position + 1]
        candidates = np.flatnonzero(
            (own.sizes == one.sizes[0]) & (own.durations == one.durations[0])
        )
        found = next((int(at) for at in candidates if _alike(own[at : at + 1], one)), None)
        if found is None:
            return None
        positions.append(found)
    return positions


def _alike(first: Cascades, second: Cascades) -> bool:
    columns = ("offsets", "times", "marks", "recoveries", "imported", "origins", "types")
    return all(np.array_equal(getattr(first, name), getattr(second, name)) for name in columns)
