"""Maximum likelihood for rounded times, by Monte Carlo EM: draw the times, fit, and again."""

from dataclasses import dataclass, fields, replace
from itertools import pairwise
from typing import Any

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
_ROUNDS = (1, 1, 1, 2, 6)
_EVEN_DRAWS = 2
# Memory is bounded by fitting at most this many drawn events at once, or else a single draw.
_MOST_DRAWN = 2_000_000


@dataclass(frozen=True)
class RoundedEstimates:
    """`drawn` holds one draw of each cascade's exact times, under the fit."""

    estimates: Estimates
    drawn: Observation


def estimate_rounded(
    seen: Observation, options: Options, tick: float, seed: int, *, joint: bool
) -> RoundedEstimates:
    """Fit what `observe_rounded` gave: all the cascades jointly, or each by itself."""
    if joint:
        groups = np.array([0, len(seen.cascades)])
        return _estimate(seen, groups, options, tick, seed, int(most_draws(seen, groups)[0]))
    draws = most_draws(seen, np.arange(len(seen.cascades) + 1))
    batches = seen.cascades.offsets[:-1] // (_MOST_DRAWN // max(_ROUNDS))
    cuts = np.flatnonzero((np.diff(batches) != 0) | (np.diff(draws) != 0)) + 1
    parts = []
    for start, stop in pairwise([0, *cuts, len(draws)]):
        some, groups = seen.take(np.arange(start, stop)), np.arange(stop - start + 1)
        parts.append(_estimate(some, groups, options, tick, seed, int(draws[start])))
    return parts[0] if len(parts) == 1 else _joined(parts, seen)


def most_draws(seen: Observation, groups: Ints) -> Ints:
    """How many draws of each group may be fitted together."""
    events = np.diff(seen.cascades.offsets[groups])
    room = np.minimum(_MOST_DRAWN / events, 1 / np.add.reduceat(seen.load, groups[:-1]))
    return np.clip(room, 1, max(_ROUNDS)).astype(np.int64)


def _estimate(
    seen: Observation, groups: Ints, options: Options, tick: float, seed: int, most: int
) -> RoundedEstimates:
    hidden = HiddenTimes(seen, tick, seed, groups)
    # Ranges follow the recorded times, so that no fit chases two draws that fall close together.
    space = search_space(seen, groups, options)
    found = estimate_within(hidden.spread(), groups, space, options)
    for wanted in _ROUNDS:
        count = min(wanted, most)
        draws = hidden.redraw(found.params, count)
        found = estimate_within(draws, groups * count, space, options, count)
    drawn = hidden.redraw(found.params)

    # The log of the likelihood's mean over even times is the integral of the mean log-likelihood
    # along the path from even times to those under the fit. This is the trapezoid rule for it.
    count = min(_EVEN_DRAWS, most)
    even = loglik_at(hidden.spread(count), groups * count, found.params) / count
    loglik = np.where(np.isfinite(even), (even + found.loglik) / 2, found.loglik)

    outcome = found.status.copy()
    if any(name not in (options.fixed or {}) for name in seen.model.kernel.parameters):
        steps = np.add.reduceat(
            gaps_before(seen.cascades) > 0, seen.cascades.offsets[groups[:-1]], dtype=np.int64
        )
        too_fast = unresolved(seen.model, found.params, tick) & (found.params["kappa"] > 0)
        hidden_rate = too_fast | (steps < found.free)
        outcome[hidden_rate & np.isin(outcome, status.USABLE)] = status.UNRESOLVED
    return RoundedEstimates(replace(found, loglik=loglik, status=outcome), drawn)


def _joined(parts: list[RoundedEstimates], seen: Observation) -> RoundedEstimates:
    def chained(items: list[Any]) -> Any:
        if isinstance(items[0], dict):
            return {name: chained([item[name] for item in items]) for name in items[0]}
        return None if items[0] is None else np.concatenate(items)

    def column(name: str, items: list[Any]) -> Any:
        return chained([getattr(item, name) for item in items])

    found, drawn = [part.estimates for part in parts], [part.drawn for part in parts]
    events = {
        name: column(name, [one.cascades for one in drawn])
        for name in ("times", "marks", "recoveries")
    }
    cascades = replace(seen.cascades, **events, users=None, resolution=None)
    return RoundedEstimates(
        Estimates(*(column(field.name, found) for field in fields(Estimates))),
        Observation(seen.model, cascades, column("ends", drawn), column("log_marks", drawn)),
    )
