"""The residuals of a fit or of given parameters, and the tests on them."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from hawkesn.cascade import Cascade
from hawkesn.errors import InputError
from hawkesn.evaluation.residuals import Residuals, residuals_each, spread_times
from hawkesn.evaluation.statistics import run_tests
from hawkesn.fitting.result import Fit, exact_times
from hawkesn.fitting.rounding.ticks import tick_of
from hawkesn.likelihood.observation import observe
from hawkesn.model import parse_model
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.seeds import stream
from hawkesn.units import Duration


def residuals(
    source: Fit | Cascade | Iterable[Cascade],
    model: str | None = None,
    params: Mapping[str, float] | None = None,
    *,
    resolution: Duration = 0.0,
    seed: int = 0,
) -> Floats:
    """The compensator's increment up to each event after time 0: Exp(1) if the model is right.

    Pass a fit, or cascades with a model and its parameters. An event that ties with the one
    before it has the residual 0, unless `resolution` gives the tick to which times were rounded:
    then each event is first moved to a random moment of its tick. A fit that allowed for rounding
    needs none: it gives the residuals of times that it drew.
    """
    fit = source if isinstance(source, Fit) else None
    if fit and model is None and params is None:
        source, model, params = exact_times(fit), fit.model, fit.estimated_params()
    if isinstance(source, Fit) or model is None or params is None:
        raise InputError("pass either a fit alone, or cascades with a model and its parameters")
    seen = observe(source, parse_model(model), None)
    values = seen.model.check(params)
    seen.require_within_limit()
    if (size := seen.cascades.sizes.max()) > values.get("N", math.inf):
        raise InputError(f"N = {values['N']:g} is below the {size} events of a cascade")
    # Dates bring their own tick, unless a fit was told to take them as exact.
    tick = tick_of(seen.cascades, resolution or (0 if fit else None))
    if tick and not (fit and fit.resolution):
        streams = (stream(seed, "spread", name) for name in seen.cascades.names)
        seen = observe(spread_times(seen.cascades, tick, streams), seen.model, None)
    shared = {name: np.full(len(seen.cascades), value) for name, value in values.items()}
    return residuals_each(seen, shared).values


def goodness_of_fit(
    source: Fit | Cascade | Iterable[Cascade],
    model: str | None = None,
    params: Mapping[str, float] | None = None,
    *,
    resolution: Duration = 0.0,
    seed: int = 0,
) -> dict[str, float]:
    """The KS distance, and the p-values of the KS, excess-dispersion and Ljung-Box tests.

    It takes the arguments of `residuals`. KS and Ljung-Box drop the zero ones, and `residuals` in
    the result counts the rest; with under three, all is NaN. A small p-value rejects the model.
    """
    values = residuals(source, model, params, resolution=resolution, seed=seed)
    tests = run_tests(Residuals(values, np.array([0, len(values)])))
    return {
        "residuals": int(tests.count[0]),
        "ks_distance": float(tests.ks_distance[0]),
        "ks_p": float(tests.ks_p()[0]),
        "ed_p": float(tests.ed_p[0]),
        "lb_p": float(tests.lb_p[0]),
    }
