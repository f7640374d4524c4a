"""SIR from infection times alone: exactly for exponential recovery, or through HawkesN."""

import math

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.cascade import Cascade
from hawkesn.errors import InputError
from hawkesn.fitting.estimates import estimate_jointly
from hawkesn.fitting.space import Options
from hawkesn.fitting.status import NOT_CONVERGED
from hawkesn.kernels.forms import Exponential
from hawkesn.likelihood.loglik import Likelihood
from hawkesn.likelihood.observation import Observation
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats
from hawkesn.sir.forward import latent_loglik
from hawkesn.sir.search import Axes, Optimum, Params, climb

# Below this many cases the likelihood can have several peaks, and climbing is cheap.
_FEW_CASES = 150


def has_exact_likelihood(model: Model) -> bool:
    form = model.kernel.form
    return isinstance(form, Exponential) and list(form.rate.values()) == [1] and not model.marked


class ExactLikelihood:
    """The likelihood of infection times, summed over all the recoveries that could lie between."""

    def __init__(self, seen: Observation) -> None:
        if not has_exact_likelihood(seen.model):
            raise InputError(
                f"the exact likelihood needs exponential recovery and no marks, and "
                f'{seen.model.name} is not such a model: use `method="filter"`'
            )
        self.seen = seen
        (self.rate,) = seen.model.kernel.parameters
        self.times, _, self.offsets, self.ends = seen.arrays

    def __call__(self, params: Params) -> float:
        return self.with_slopes(params)[0]

    def with_slopes(self, params: Params) -> tuple[float, Params]:
        beta, gamma, inverse = params["beta"], params[self.rate], 1 / params.get("N", math.inf)
        value, *slopes = latent_loglik(self.times, self.offsets, self.ends, beta, gamma, inverse)
        by_beta = slopes[0] / beta if beta else math.inf
        return value, {"beta": by_beta, self.rate: slopes[1] / gamma, "N": -slopes[2] * inverse**2}

    def maximise(self, axes: Axes) -> Optimum:
        starts = sorted(self._starts(axes), key=self, reverse=True)
        if axes.high["beta"] == 0:
            return Optimum(starts[0], False)
        starts = starts if len(self.times) < _FEW_CASES else starts[:1]
        names = axes.free(starts[0])
        ends = [climb(self.with_slopes, axes, names, start, slopes=True) for start in starts]
        return max(ends, key=lambda end: end[0])[1]

    def refine(self, axes: Axes, start: Params) -> Optimum:
        return climb(self.with_slopes, axes, axes.free(start), start, slopes=True)[1]

    def _starts(self, axes: Axes) -> list[Params]:
        """Slow to fast recovery, each with the beta that roughly explains the number of cases."""
        cascades = self.seen.cascades
        sizes, gaps = cascades.sizes, np.diff(self.times)
        population = axes.clip("N", 1.1 * sizes.max()) if "N" in axes.low else math.inf
        shares = 1 - (np.arange(len(self.times)) - np.repeat(self.offsets[:-1], sizes)) / population
        watched = np.repeat(self.ends, sizes) - self.times
        starts = []
        for guess in np.geomspace(1 / cascades.durations.max(), 1 / gaps[gaps > 0].mean(), 3):
            gamma = axes.clip(self.rate, float(guess))
            exposure = shares @ -np.expm1(-gamma * watched) / gamma
            beta = axes.clip("beta", float(np.count_nonzero(self.times) / exposure))
            size = {"N": population} if "N" in axes.low else {}
            starts.append({"beta": beta, self.rate: gamma, **size})
        return starts


class HawkesNLikelihood:
    """The paper's stand-in: the HawkesN likelihood of the infections, with beta = phi(0)."""

    def __init__(self, seen: Observation) -> None:
        self.seen = seen

    def __call__(self, params: Params) -> float:
        return Likelihood(self.seen).value(with_kappa(self.seen.model, params))

    def maximise(self, axes: Axes) -> Optimum:
        seen = self.seen
        bounds = {name: (axes.low[name], axes.high[name]) for name in axes.low if name != "beta"}
        found = estimate_jointly(seen, Options(bounds=bounds))
        values = {name: float(column[0]) for name, column in found.params.items()}
        beta = seen.model.curve(values).beta
        params = {"beta": beta} | {name: values[name] for name in bounds}
        if math.isnan(beta) or axes.low["beta"] <= beta <= axes.high["beta"]:
            return Optimum(params, found.status[0] != NOT_CONVERGED)
        # A limit on beta is no box in kappa and the shape, so the search goes on in SIR's terms.
        params["beta"] = axes.clip("beta", beta)
        return climb(self, axes, axes.free(params), params)[1]

    def refine(self, axes: Axes, start: Params) -> Optimum:
        return self.maximise(axes)


def with_kappa(model: Model, params: Params) -> Params:
    """The same parameters with kappa in the place of beta."""
    rest = {name: value for name, value in params.items() if name != "beta"}
    height = model.curve({"kappa": 1.0, **rest}).beta
    return {"kappa": params["beta"] / height if height else math.inf, **rest}


def expected_intensity(
    cascade: Cascade, beta: float, gamma: float, population: float, times: ArrayLike
) -> Floats:
    """The mean infection rate of classic SIR at each time, given only the infections before it.

    It is the likelihood of those infections and one more at that time, over theirs alone.
    """

    def loglik(cases: Floats, end: float) -> float:
        offsets, ends = np.array([0, len(cases)]), np.array([end])
        return latent_loglik(cases, offsets, ends, float(beta), float(gamma), 1 / population)[0]

    def at(time: float) -> float:
        cases = cascade.times[cascade.times < time]
        if not 0 < len(cases) < population:
            return 0.0
        return math.exp(loglik(np.append(cases, time), time) - loglik(cases, time))

    return np.array([at(time) for time in np.asarray(times, dtype=float).tolist()])
