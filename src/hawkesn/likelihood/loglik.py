"""The log-likelihood at parameters that a user gives."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.cascade import Cascade, Cascades
from hawkesn.errors import InputError
from hawkesn.io.given import Data, cascades_of
from hawkesn.likelihood.choice import likelihood_of, sir_twin
from hawkesn.likelihood.observation import observe
from hawkesn.links import with_named_types
from hawkesn.model import Model, Params, parse_model
from hawkesn.numerics.arrays import Floats
from hawkesn.time_axis import Until


def loglik(cascades: Data, model: str, params: Mapping[str, float], until: Until = None) -> float:
    """The log-likelihood of one cascade, or the sum over several, observed until `until`.

    Events with one time stamp do not excite each other. A `mu` in `params` is a background rate,
    and with `beta` in the place of `kappa` the model is SIR, under its default likelihood. The
    events that open a cascade are given, not scored, unless the window has a start of its own and
    there is a background rate. Impossible data give minus infinity. Names such as `kappa[a,b]` give
    the model types, and a link that is left out is zero.
    """
    data = cascades_of(cascades)
    parsed, values = model_at(model, params, data)
    likelihood = likelihood_of(observe(data, parsed, until))
    likelihood.require_within_limit(likelihood.observation)
    return likelihood(values)


def intensity_at(
    cascade: Cascade, model: str, params: Mapping[str, float], times: ArrayLike
) -> Floats:
    """The intensity at each of `times`, given the events strictly before it."""
    data = cascades_of(cascade)
    parsed, values = model_at(model, params, data)
    moments = checked_moments(times)
    likelihood = likelihood_of(observe(data, parsed, None))
    return likelihood.intensity(values, moments.ravel()).reshape(moments.shape)


def checked_moments(times: ArrayLike) -> Floats:
    moments = np.asarray(times, dtype=float)
    if not (moments >= 0).all():
        raise InputError("the intensity is defined for times from 0 on")
    return moments


def model_at(name: str, params: Mapping[str, float], data: Cascades) -> tuple[Model, Params]:
    """The model that a name and its parameters stand for, and those parameters checked."""
    model, params = with_named_types(parse_model(name), params)
    model = model.having(params)
    if "beta" in params and "kappa" not in params:
        model = sir_twin(model, data)
    values = model.check({model.own_name(key): value for key, value in params.items()})
    if model.sir:
        model.curve(values).require_recovery_law()
    return model, values
