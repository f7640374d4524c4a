"""Fit SIR to one outbreak or several, by the best likelihood that the data allow."""

import math
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.cascade import Cascade, Cascades, as_cascades
from hawkesn.errors import InputError
from hawkesn.fitting import status
from hawkesn.fitting.space import Bounds, Options, search_space
from hawkesn.likelihood.observation import observe
from hawkesn.model import Model, parse_model
from hawkesn.sir.latent import (
    ExactLikelihood,
    HawkesNLikelihood,
    has_exact_likelihood,
    with_kappa,
)
from hawkesn.sir.observed import ObservedLikelihood
from hawkesn.sir.result import SIRFit
from hawkesn.sir.search import Axes, standard_errors

Likelihood = ObservedLikelihood | ExactLikelihood | HawkesNLikelihood
METHODS: dict[str, type[Likelihood]] = {
    "observed": ObservedLikelihood,
    "exact": ExactLikelihood,
    "hawkesn": HawkesNLikelihood,
}


def fit_sir(
    cascades: Cascade | Iterable[Cascade],
    model: str,
    until: ArrayLike | None = None,
    *,
    method: str | None = None,
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
) -> SIRFit:
    """The maximum-likelihood SIR twin of `model`, for an outbreak or for several jointly.

    `method` is "observed" (uses the recoveries), "exact" (sums over unseen exponential recoveries;
    no marks) or "hawkesn" (any kernel, but biased). The default is the first of these that applies.
    `until` ends the observation: by default at each outbreak's last event, and infinite for
    outbreaks that are over. `fixed` and `bounds` are as in `fit`, with SIR's names.
    """
    parsed, outbreaks = parse_model(model), _outbreaks(cascades, method)
    method = _default_method(parsed, outbreaks) if method is None else method
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}; the known ones are {', '.join(METHODS)}")
    if method == "observed" and until is None and outbreaks.recoveries is not None:
        latest = np.where(np.isfinite(outbreaks.recoveries), outbreaks.recoveries, outbreaks.times)
        until = np.maximum.reduceat(latest, outbreaks.offsets[:-1])
    seen = observe(outbreaks, parsed, until)
    likelihood = METHODS[method](seen)
    axes = _axes(likelihood, fixed or {}, bounds or {})
    held = [*(fixed or {}), *_own_names(parsed, fixed or {})]
    free = [name for name in axes.low if name not in held]

    params, converged, loglik = dict.fromkeys(axes.low, math.nan), False, math.nan
    scored = int(seen.scored.sum())
    if axes.low.get("N", 0) > axes.high.get("N", 0):
        loglik = -math.inf
    elif scored:
        found, converged = likelihood.maximise(axes)
        loglik = -math.inf if math.isnan(found["beta"]) else float(likelihood(found))
        params = found if loglik > -math.inf else params
    branching = math.nan
    if math.isfinite(loglik):
        values = with_kappa(parsed, params)
        parsed.curve(values).require_recovery_law()
        branching = parsed.branching_factor(values)

    on_bound = [name for name in free if params[name] in (axes.low[name], axes.high[name])]
    recoveries = len(likelihood.periods) if isinstance(likelihood, ObservedLikelihood) else 0
    if loglik == -math.inf:
        outcome = status.IMPOSSIBLE
    elif not scored or scored + recoveries < len(free):
        outcome = status.TOO_FEW_EVENTS
    elif not converged:
        outcome = status.NOT_CONVERGED
    else:
        outcome = status.ON_BOUND if on_bound else status.OK
    inside = [name for name in free if name not in on_bound]
    sir_names = {name: parsed.kernel.sir_names.get(name, name) for name in params}
    return SIRFit(
        model=model,
        method=method,
        params={sir_names[name]: value for name, value in params.items()},
        loglik=loglik,
        branching_factor=branching,
        status=outcome,
        on_bound=tuple(sir_names[name] for name in on_bound),
        cascades=seen.cascades,
        _errors=partial(standard_errors, likelihood, axes, inside, params),
    )


def warm_up() -> None:
    """Compile what `fit_sir` runs."""
    for method in ("exact", "hawkesn"):
        fit_sir(Cascade([0, 1, 1.5, 2, 4]), "EXPN", method=method)


def _outbreaks(data: Cascade | Iterable[Cascade], method: str | None) -> Cascades:
    if isinstance(data, Cascades) or not isinstance(data, Iterable):
        return as_cascades(data)
    many = list(data)
    outbreaks = as_cascades(many)
    if method is None and len({one.recoveries is None for one in many}) > 1:
        raise InputError(
            "only some of the outbreaks have recoveries: fit the two kinds apart, or ignore the "
            "recoveries with method='exact' or method='hawkesn'"
        )
    return outbreaks


def _default_method(model: Model, outbreaks: Cascades) -> str:
    # In SI nobody recovers, so the HawkesN likelihood is the true one.
    recovers = model.curve({"kappa": 1.0, **model.kernel.typical_values()}).survival(1e30) < 1
    if outbreaks.recoveries is not None and recovers:
        return "observed"
    return "exact" if has_exact_likelihood(model) else "hawkesn"


def _own_names(model: Model, given: Mapping[str, Any]) -> dict[str, Any]:
    """Options under the kernel's names, with beta's in kappa's place: they share a domain."""
    own = {model.kernel.sir_names.get(name, name): name for name in model.parameter_names()}
    own["beta"] = own.pop("kappa")
    for name in given:
        if name not in own and name not in model.kernel.parameters:
            known = ", ".join(sorted(own, key=lambda name: name != "beta"))
            raise InputError(
                f"the SIR twin of {model.name} has no parameter {name!r}; it has {known}"
            )
    return {own.get(name, name): value for name, value in given.items()}


def _axes(likelihood: Likelihood, fixed: Mapping[str, float], bounds: Bounds) -> Axes:
    seen = likelihood.seen
    model, together = seen.model, np.array([0, len(seen.cascades)])
    if "beta" in fixed:
        model.check_value("beta", fixed["beta"])
    options = Options(fixed=_own_names(model, fixed), bounds=_own_names(model, bounds))
    low, high = search_space(seen, together, options).of(0)
    if isinstance(likelihood, ObservedLikelihood):
        least, most = search_space(likelihood.timeline, together, options).of(0)
        for name in model.kernel.parameters:
            low[name], high[name] = least[name], most[name]
    floors = {"beta": 0.0, "rho": -1.0, "N": max(float(seen.cascades.sizes.max()) - 1, 0.5)}
    floors |= {name: parameter.above for name, parameter in model.kernel.parameters.items()}
    if isinstance(likelihood, ExactLikelihood) and seen.scored.any():
        # Linear near zero, so that a fit with no sign of recovery ends on its bound.
        floors[likelihood.rate] = -0.1 / float(seen.cascades.durations.max())
    return Axes({"beta": low.pop("kappa"), **low}, {"beta": high.pop("kappa"), **high}, floors)
