"""Maximum likelihood for rounded times, by Monte Carlo EM: draw the times, fit, and again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from hawkesn.fitting import status
from hawkesn.fitting.estimates import Estimates, estimate_within, loglik_at
from hawkesn.fitting.rounding.hidden import HiddenTimes
from hawkesn.fitting.rounding.resolving import unresolved
from hawkesn.fitting.rounding.ticks import gaps_before
from hawkesn.fitting.space import Options, search_space
from hawkesn.likelihood.observation import Observation
from hawkesn.numerics.arrays import Ints

# How many draws each round fits together, after a first fit to evenly spread times. The early
# rounds remove that fit's bias, and the late ones average away the noise of the draws.
_ROUNDS = (1, 1, 1, 1, 4)
_EVEN_DRAWS = 2
# Memory is bounded by fitting at most this many drawn events at once, or else a single draw.
_MOST_DRAWN = 2_000_000


@dataclass(frozen=True)
class RoundedFit:
    """`estimates` maximise the mean log-likelihood of `draws`: `copies` of each group in a row."""

    estimates: Estimates
    draws: Observation
    copies: int
    hidden: HiddenTimes

    @property
    def drawn(self) -> Observation:
        """One draw of each cascade's exact times, under the fit."""
        groups = self.hidden.groups
        skipped = np.repeat(groups[1:] * (self.copies - 1), np.diff(groups))
        return self.draws.take(skipped + np.arange(groups[-1]))


def fit_rounded(seen: Observation, options: Options, tick: float, seed: int) -> RoundedFit:
    """Fit all the cascades that `observe_rounded` gave, jointly."""
    groups = np.array([0, len(seen.cascades)])
    return _fit(seen, groups, options, tick, seed, int(_most_draws(seen, groups)[0]))


def fit_each_rounded(
    seen: Observation, options: Options, tick: float, seed: int
) -> Iterator[RoundedFit]:
    """Fit each cascade by itself, in consecutive batches that fit in memory."""
    draws = _most_draws(seen, np.arange(len(seen.cascades) + 1))
    batches = seen.cascades.offsets[:-1] // (_MOST_DRAWN // max(_ROUNDS))
    cuts = np.flatnonzero((np.diff(batches) != 0) | (np.diff(draws) != 0)) + 1
    for start, stop in pairwise([0, *cuts, len(draws)]):
        batch, groups = np.arange(start, stop), np.arange(stop - start + 1)
        yield _fit(seen.take(batch), groups, options.take(batch), tick, seed, int(draws[start]))


def _most_draws(seen: Observation, groups: Ints) -> Ints:
    """How many draws of each group may be fitted together."""
    events = np.diff(seen.cascades.offsets[groups])
    return np.clip(_MOST_DRAWN / events, 1, max(_ROUNDS)).astype(np.int64)


def _fit(
    seen: Observation, groups: Ints, options: Options, tick: float, seed: int, most: int
) -> RoundedFit:
    hidden = HiddenTimes(seen, tick, seed, groups)
    # Ranges follow the recorded times, so that no fit chases two draws that fall close together.
    space = search_space(seen, groups, options)
    found = estimate_within(hidden.spread(), groups, space, options)
    for wanted in _ROUNDS:
        count = min(wanted, most)
        draws = hidden.redraw(found.params, count)
        found = estimate_within(draws, groups * count, space, options, count)

    # The log of the likelihood's mean over even times is the integral of the mean log-likelihood
    # along the path from even times to those under the fit. This is the trapezoid rule for it.
    few = min(_EVEN_DRAWS, most)
    evenly = HiddenTimes(seen, tick, seed, groups).spread(few)
    even = loglik_at(evenly, groups * few, found.params) / few
    loglik = np.where(np.isfinite(even), (even + found.loglik) / 2, found.loglik)

    outcome = found.status.copy()
    if any(name not in (options.fixed or {}) for name in seen.model.kernel.parameters):
        steps = np.add.reduceat(
            gaps_before(seen.cascades) > 0, seen.cascades.offsets[groups[:-1]], dtype=np.int64
        )
        too_fast = unresolved(seen.model, found.params, tick) & (found.params["kappa"] > 0)
        hidden_rate = too_fast | (steps < found.free)
        outcome[hidden_rate & np.isin(outcome, status.USABLE)] = status.UNRESOLVED
    return RoundedFit(replace(found, loglik=loglik, status=outcome), draws, count, hidden)
