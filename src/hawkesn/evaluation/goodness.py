"""The residuals of a fit or of given parameters, and the tests on them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hawkesn.errors import InputError
from hawkesn.evaluation.residuals import Residuals, lattice_step, spread_times
from hawkesn.evaluation.statistics import run_tests
from hawkesn.fitting.applied import observed_under, require_room
from hawkesn.fitting.result import Fit, fits_of
from hawkesn.fitting.rounding.bins import observe_rounded, resolution_of
from hawkesn.fitting.rounding.estimate import drawn_times, sampler_of
from hawkesn.io.given import Data, cascades_of
from hawkesn.likelihood.choice import likelihood_of, likelihood_type
from hawkesn.likelihood.loglik import model_at
from hawkesn.likelihood.observation import Observation, observe
from hawkesn.model import Params
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.seeds import stream
from hawkesn.units import Duration


def residuals(
    source: Fit | Data,
    model: str | Fit | None = None,
    params: Mapping[str, float] | None = None,
    *,
    resolution: Duration | None = 0.0,
    seed: int = 0,
) -> Floats:
    """The compensator's increment up to each scored event: Exp(1) if the model is right.

    Pass a fit; cascades and a fit; or cascades with a model's name and its parameters. SIR's come
    from its own likelihood. An event that ties with the one before it has the residual 0, unless
    `resolution` gives the bins to which times were rounded: then each event is first moved to a
    random moment of its bin. None finds that width from the times, as `compare` does. A fit that
    allowed for rounding needs none: it gives the residuals of times that it drew.

    With types, each is the integral of its own type's intensity since that type's last event.
    """
    return observed_residuals(source, model, params, resolution, seed)[0]


def observed_residuals(
    source: Fit | Data,
    model: str | Fit | None,
    params: Mapping[str, float] | None,
    resolution: Duration | None,
    seed: int,
) -> tuple[Floats, Observation]:
    if isinstance(source, Fit) and model is None and params is None:
        observation = fits_of(source).exact_times
        values = source.estimated_params()
        resolution = 0.0 if source.resolution else resolution
    elif isinstance(model, Fit) and params is None and not isinstance(source, Fit):
        observation = observed_under(model, cascades_of(source))
        values = model.estimated_params()
        resolution = 0.0 if observation.shifts is not None else resolution
    elif isinstance(model, str) and params is not None and not isinstance(source, Fit):
        data = cascades_of(source)
        parsed, values = model_at(model, params, data)
        observation = observe(data, parsed, None)
        likelihood_type(observation).require_within_limit(observation)
        require_room(observation, values)
        # Dates bring their own bins.
        resolution = resolution or data.resolution or resolution
    else:
        raise InputError(
            "pass a fit, cascades and a fit, or cascades with a model and its parameters"
        )
    widths = widths_for_tests(observation, resolution)
    spread = spread_for_tests(observation, values, widths, seed)
    return likelihood_of(spread).residuals(values), spread


def goodness_of_fit(
    source: Fit | Data,
    model: str | Fit | None = None,
    params: Mapping[str, float] | None = None,
    *,
    resolution: Duration | None = 0.0,
    seed: int = 0,
) -> dict[str, float]:
    """The KS distance, and the p-values of the KS, excess-dispersion and Ljung-Box tests.

    It takes the arguments of `residuals`. KS and Ljung-Box drop the zero ones, and `residuals` in
    the result counts the rest; with under three, all is NaN. A small p-value rejects the model.

    With types, these are for all the residuals together, and each type's follow, as in `ks_p[a]`.
    """
    values, observation = observed_residuals(source, model, params, resolution, seed)
    tests = tests_on(values)
    for name, own in of_each_type(values, observation).items():
        tests |= {f"{test}[{name}]": result for test, result in tests_on(own).items()}
    return tests


def of_each_type(values: Floats, observation: Observation) -> dict[str, Floats]:
    """Residuals, by the name of their type; nothing for a model without types."""
    codes = observation.type_codes[observation.is_scored]
    return {name: values[codes == code] for code, name in enumerate(observation.model.types)}


def tests_on(values: Floats) -> dict[str, float]:
    tests = run_tests(Residuals(values, np.array([0, len(values)])))
    return {
        "residuals": int(tests.count[0]),
        "ks_distance": float(tests.ks_distance[0]),
        "ks_p": float(tests.ks_p()[0]),
        "ed_p": float(tests.ed_p[0]),
        "lb_p": float(tests.lb_p[0]),
    }


def widths_for_tests(observation: Observation, resolution: Duration | None) -> Floats:
    """The bins that each cascade's times are to be spread over. None finds them from the times."""
    cascades = observation.cascades
    if resolution is None:
        return np.array([lattice_step(cascade.times) for cascade in cascades])
    return np.full(len(cascades), resolution_of(cascades, resolution))


def spread_for_tests(
    observation: Observation, params: Params, widths: Floats, seed: int
) -> Observation:
    """Rounded times would fail the tests by themselves. Only SIR's recoveries need `params`."""
    model = observation.model
    cascades = observation.cascades
    if not widths.any():
        return observation
    if model.scores_recoveries or model.types:
        width = float(widths[widths > 0].min())
        binned = observe_rounded(cascades, model, observation.ends, width, joint=True)
        if model.types:
            # Ties are often in the order of their types, so they must not keep it.
            return sampler_of(binned, width, seed).spread()
        # Each case must still have someone infectious before it.
        return drawn_times(binned, width, params, seed)[0]
    streams = (stream(seed, "spread", name) for name in cascades.names)
    spread = spread_times(cascades, widths, streams)
    return replace(
        observation, cascades=spread, ends=np.maximum(observation.ends, spread.durations)
    )
