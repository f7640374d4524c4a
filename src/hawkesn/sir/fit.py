"""Fit SIR to one outbreak or several, by the best likelihood that the data allow."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from hawkesn.cascade import Cascade, Cascades, as_cascades
from hawkesn.errors import InputError
from hawkesn.fitting import status
from hawkesn.fitting.advice import Asked, Case, advise, quietly, warn
from hawkesn.fitting.rounding.resolving import unresolved
from hawkesn.fitting.rounding.ticks import gaps_before, observe_rounded, tick_of
from hawkesn.fitting.space import Bounds, Options, search_space
from hawkesn.likelihood.observation import Observation, Until
from hawkesn.model import Model, parse_model
from hawkesn.sir.latent import ExactLikelihood, with_kappa
from hawkesn.sir.methods import (
    FILTER_LIMIT,
    METHODS,
    Likelihood,
    default_method,
    load,
    require_within_limit,
)
from hawkesn.sir.observed import ObservedLikelihood
from hawkesn.sir.result import SIRFit
from hawkesn.sir.rounding.estimate import fit_rounded
from hawkesn.sir.rounding.hidden import with_recoveries_on_ticks
from hawkesn.sir.search import Axes, Params
from hawkesn.sir.uncertainty import Uncertainty
from hawkesn.units import Duration


def fit_sir(
    cascades: Cascade | Iterable[Cascade],
    model: str,
    until: Until = None,
    *,
    method: str | None = None,
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    resolution: Duration | None = None,
    seed: int = 0,
) -> SIRFit:
    """The maximum-likelihood SIR twin of `model`, for an outbreak or for several jointly.

    `method` is "observed" (uses the recoveries), "exact" (sums over unseen exponential recoveries;
    no marks), "filter" (any law and marks, but approximate) or "hawkesn" (as in the paper, and
    biased). The default is the first of these that applies. `until` ends the observation: by
    default at each outbreak's last event, and infinite for outbreaks that are over.

    `fixed` and `bounds` are as in `fit`, with SIR's names. So are `resolution` and `seed`: the
    tick applies to infections and recoveries alike, and dates and counts bring their own.
    """
    parsed, outbreaks = parse_model(model), _outbreaks(cascades, method)
    tick, chosen = tick_of(outbreaks, resolution), method or default_method(parsed, outbreaks)
    if chosen not in METHODS:
        raise InputError(f"unknown method {method!r}; the known ones are {', '.join(METHODS)}")
    watched = _watch(outbreaks, parsed, until, tick, chosen)
    seen = _from_first_cases(watched)
    if too_large := method is None and chosen == "filter" and load(chosen, seen) > 1:
        chosen = "hawkesn"
    require_within_limit(chosen, seen)
    likelihood = recorded = METHODS[chosen](seen)
    axes = _axes(recorded, fixed or {}, bounds or {})
    held = [*(fixed or {}), *_own_names(parsed, fixed or {})]
    free = [name for name in axes.low if name not in held]

    params, converged, loglik = dict.fromkeys(axes.low, math.nan), False, math.nan
    rounded = None
    if axes.low.get("N", 0) > axes.high.get("N", 0):
        loglik = -math.inf
    elif seen.scored.any():
        if tick:
            rounded = fit_rounded(seen, chosen, axes, tick, seed)
            (found, converged), loglik = rounded.optimum, rounded.loglik
            likelihood = rounded.likelihood
        else:
            found, converged = likelihood.maximise(axes)
            loglik = -math.inf if math.isnan(found["beta"]) else float(likelihood(found))
        params = found if loglik > -math.inf else params
    branching = math.nan
    if math.isfinite(loglik):
        values = with_kappa(parsed, params)
        parsed.curve(values).require_recovery_law()
        branching = parsed.branching_factor(values)

    on_bound = [name for name in free if params[name] in (axes.low[name], axes.high[name])]
    outcome = _outcome(recorded, loglik, converged, len(free), bool(on_bound))
    too_fast = _unresolved(recorded, params, free, tick) if outcome in status.USABLE else ()
    outcome = status.UNRESOLVED if too_fast else outcome
    estimated = free if outcome in status.CONVERGED else []
    inside = [name for name in estimated if name not in on_bound]
    sir_names = {name: parsed.kernel.sir_names.get(name, name) for name in params}
    limits, refit = Options(fixed=fixed, bounds=bounds), observed_fitter(chosen)
    asked = Asked(until, resolution, limits, joint=True, sir=True, fit_observed=refit)
    shown = {name: np.array([x]) for name, x in (params | {"branching_factor": branching}).items()}
    case = Case(outbreaks, seen, asked, np.array([outcome], dtype=object), None, shown)
    result = SIRFit(
        model=model,
        method=chosen,
        params={sir_names[name]: value for name, value in params.items()},
        loglik=loglik,
        branching_factor=branching,
        status=outcome,
        on_bound=tuple(sir_names[name] for name in on_bound),
        cascades=watched.cascades,
        until=float(watched.ends.max()),
        resolution=tick,
        _uncertainty=Uncertainty(likelihood, axes, estimated, inside, params, rounded),
        _unresolved=too_fast,
        _advise=partial(_advise, case, too_large),
    )
    warn(lambda: result.advice)
    return result


def warm_up() -> None:
    """Compile what `fit_sir` runs."""
    with quietly():
        for method in ("exact", "filter", "hawkesn"):
            fit_sir(Cascade([0, 1, 1.5, 2, 4]), "EXPN", method=method)


def observed_fitter(method: str | None) -> Callable[..., SIRFit] | None:
    """How the advice may fit again, if `method` would use recoveries."""
    return _fit_observed if method in (None, "observed") else None


def _fit_observed(outbreaks: Cascades, **arguments: Any) -> SIRFit:
    with quietly():
        return fit_sir(outbreaks, method="observed", **arguments)


def _advise(case: Case, too_large_for_filter: bool) -> list[str]:
    fallback = (
        f"the filter takes {FILTER_LIMIT}, so this fit used the HawkesN likelihood, which tends to "
        'overstate the rates. Set an earlier `until`, or accept it with `method="hawkesn"`'
    )
    return [*advise(case), *[fallback] * too_large_for_filter]


def _outbreaks(data: Cascade | Iterable[Cascade], method: str | None) -> Cascades:
    if isinstance(data, Cascades) or not isinstance(data, Iterable):
        return as_cascades(data)
    many = list(data)
    outbreaks = as_cascades(many)
    if method is None and len({one.recoveries is None for one in many}) > 1:
        raise InputError(
            "only some of the outbreaks have recoveries: fit the two kinds apart, or ignore the "
            'recoveries with `method="exact"` or `method="filter"`'
        )
    return outbreaks


def _watch(
    outbreaks: Cascades, model: Model, until: Until, tick: float, method: str
) -> Observation:
    """A recovery counts as an outbreak's last event only for the method that uses it."""
    if method != "observed" or outbreaks.recoveries is None:
        return observe_rounded(outbreaks, model, until, tick, joint=True)
    if tick:
        outbreaks = with_recoveries_on_ticks(outbreaks, tick)
    if until is None and (recoveries := outbreaks.recoveries) is not None:
        latest = np.where(np.isfinite(recoveries), recoveries, outbreaks.times)
        until = np.maximum.reduceat(latest, outbreaks.offsets[:-1])
    return observe_rounded(outbreaks, model, until, tick, joint=True)


def _from_first_cases(seen: Observation) -> Observation:
    """SIR cannot explain an outbreak's first case, so a watch that began before it adds nothing."""
    if not (firsts := seen.firsts).any():
        return seen
    cascades = seen.cascades
    shifts = np.repeat(firsts, cascades.sizes)
    recoveries = None if cascades.recoveries is None else cascades.recoveries - shifts
    moved = replace(cascades, times=cascades.times - shifts, recoveries=recoveries, started=False)
    return replace(seen, cascades=moved, ends=seen.ends - firsts)


def _outcome(
    recorded: Likelihood, loglik: float, converged: bool, free: int, on_bound: bool
) -> str:
    scored = int(recorded.seen.scored.sum())
    recoveries = len(recorded.periods) if isinstance(recorded, ObservedLikelihood) else 0
    if loglik == -math.inf:
        return status.IMPOSSIBLE
    if not scored or scored + recoveries < free:
        return status.TOO_FEW_EVENTS
    if not converged:
        return status.NOT_CONVERGED
    return status.ON_BOUND if on_bound else status.OK


def _unresolved(
    recorded: Likelihood, params: Params, free: list[str], tick: float
) -> tuple[str, ...]:
    """The rates that the tick hides. A faster recovery goes with a larger beta."""
    model = recorded.seen.model
    if not tick or not any(name in model.kernel.parameters for name in free):
        return ()
    events = recorded.timeline if isinstance(recorded, ObservedLikelihood) else recorded.seen
    few_ticks = np.count_nonzero(gaps_before(events.cascades)) < len(free)
    if few_ticks or unresolved(model, params, tick)[0]:
        return tuple(name for name in free if name not in ("rho", "N"))
    return ()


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
    """The ranges follow the recorded times, so that no fit chases two draws that fall close."""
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
