"""SIR's maximum likelihood for rounded times, by Monte Carlo EM: draw the times, fit, and again."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from hawkesn.fitting.rounding.hidden import HiddenTimes
from hawkesn.likelihood.observation import Observation
from hawkesn.sir.latent import with_kappa
from hawkesn.sir.methods import METHODS, Likelihood, load
from hawkesn.sir.rounding.hidden import HiddenOutbreaks
from hawkesn.sir.search import Axes, Optimum, Params

# How many draws each round fits together, after a first fit to evenly spread times. The early
# rounds remove that fit's bias, and the last averages away the noise of the draws.
_ROUNDS = (1, 1, 1, 4)
_EVEN_DRAWS = 2
_MOST_DRAWN = 2_000_000


@dataclass(frozen=True)
class Rounded:
    """`optimum` maximises `likelihood`, which sums over `copies` draws of the exact times."""

    optimum: Optimum
    loglik: float
    likelihood: Likelihood
    copies: int
    hidden: HiddenTimes | HiddenOutbreaks

    def further(self, params: Params, count: int) -> Iterator[Likelihood]:
        """The likelihoods of further single draws."""
        draws = self.hidden.further(with_kappa(self.hidden.seen.model, params), count)
        return map(type(self.likelihood), draws)


def fit_rounded(seen: Observation, method: str, axes: Axes, tick: float, seed: int) -> Rounded:
    def chain() -> HiddenTimes | HiddenOutbreaks:
        if method == "hawkesn":
            return HiddenTimes(seen, tick, seed)
        return HiddenOutbreaks(seen, tick, seed, observed=method == "observed")

    kind, hidden, copies = METHODS[method], chain(), 1
    most = max(int(1 / max(load(method, seen), len(seen.cascades.times) / _MOST_DRAWN)), 1)
    likelihood = kind(hidden.spread())
    optimum = likelihood.maximise(axes)
    if math.isnan(optimum.params["beta"]) or likelihood(optimum.params) == -math.inf:
        return Rounded(optimum, -math.inf, likelihood, copies, hidden)
    for wanted in _ROUNDS:
        copies = min(wanted, most)
        likelihood = kind(hidden.redraw(with_kappa(seen.model, optimum.params), copies))
        optimum = likelihood.refine(axes, optimum.params)

    # As in `fit`: the trapezoid rule along the path from even times to those under the fit.
    few = min(_EVEN_DRAWS, most)
    even = kind(chain().spread(few))(optimum.params) / few
    fitted = likelihood(optimum.params) / copies
    loglik = (even + fitted) / 2 if math.isfinite(even) else fitted
    return Rounded(optimum, loglik, likelihood, copies, hidden)
