"""The distribution of the number infectious, given the infections so far, under classic SIR.

With a = beta S/N, over a gap d each infectious person stays so with weight e = exp(-(a + gamma) d),
or recovers unobserved with weight q = gamma (1 - e)/(a + gamma). So the gap weights k people by
(e + q)^k, and thins them binomially. An infection weights them by k, and adds one.
A given case only adds one.

`forward.py` gets the likelihood faster, but looks ahead. Residuals and the intensity may not.
"""

import math

import numpy as np

from hawkesn.likelihood.sir.moments import Moments
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_in_order

# A binomial term this far below the largest changes no digit of their sum.
_NEGLIGIBLE_TERM = 1e-18
# A long gap can make an unlikely count the likeliest, so counts are kept until they near underflow.
_NEGLIGIBLE_CHANCE = 1e-250
# Someone must be able to outlast any gap, since an infection may follow it.
_LEAST_STAYING = 1e-200


@compiled_in_order
def trace_prevalence(moments: Moments, rates: Floats, gamma: float) -> tuple[Floats, Floats]:
    """At each moment: the integral of the intensity until the next, and the mean number infectious.

    `rates` holds the a of each moment.
    """
    times, offsets, is_case, is_scored, _, _ = moments
    increments = np.zeros(len(times))
    means = np.zeros(len(times))
    chances = np.zeros(len(times) + 2)
    scratch = np.zeros(len(times) + 2)
    for outbreak in range(len(offsets) - 1):
        chances[0] = 1.0
        # Cases with one time stamp cannot infect each other, so they wait to join the infectious.
        joined = waiting = 0
        last = offsets[outbreak + 1] - 1
        for i in range(offsets[outbreak], last + 1):
            for k in range(joined + 1):
                means[i] += k * chances[k]
            for k in range(joined + 1 if is_scored[i] and means[i] > 0 else 0):
                chances[k] *= k / means[i]
            waiting += is_case[i]
            if i < last and times[i + 1] > times[i]:
                joined += waiting
                for k in range(joined, -1, -1):
                    chances[k] = chances[k - waiting] if k >= waiting else 0.0
                waiting = 0
                gap = times[i + 1] - times[i]
                increments[i] = -_pass_gap(chances[: joined + 1], scratch, rates[i], gamma, gap)
                if joined and chances[0] > 0.5:
                    chances[1] = max(chances[1], _LEAST_STAYING)
    return increments, means


@compiled_in_order
def _pass_gap(chances: Floats, weights: Floats, rate: float, gamma: float, gap: float) -> float:
    """Condition `chances` on a gap with no infection, and give the log chance of that."""
    stays = math.exp(-(rate + gamma) * gap)
    recovers = gamma * -math.expm1(-(rate + gamma) * gap) / (rate + gamma)
    log_silent = math.log(stays + recovers)
    largest = -math.inf
    for k in range(len(chances)):
        kept = chances[k] > _NEGLIGIBLE_CHANCE
        weights[k] = math.log(chances[k]) + k * log_silent if kept else -math.inf
        largest = max(largest, weights[k])
        chances[k] = 0.0
    total = 0.0
    odds = max(stays / (recovers + _LEAST_STAYING), _LEAST_STAYING)
    # However long, no later silence favours one person fewer by more than this factor.
    most_tilt = (rate + gamma) / gamma
    for k in range(len(chances)):
        if weights[k] > -math.inf:
            weight = math.exp(weights[k] - largest)
            total += weight
            _add_binomial(chances, k, odds, weight, most_tilt)
    for k in range(len(chances)):
        chances[k] /= total
    return largest + math.log(total)


@compiled_in_order
def _add_binomial(chances: Floats, trials: int, odds: float, weight: float, tilt: float) -> None:
    """Add `weight` times a binomial distribution, from its mode outwards.

    The lower tail is kept for as long as it could matter if each step down gained a factor `tilt`.
    """
    mode = min(int((trials + 1) * odds / (1 + odds)), trials)
    log_ways = math.lgamma(trials + 1) - math.lgamma(mode + 1) - math.lgamma(trials - mode + 1)
    log_chance = -mode * math.log1p(1 / odds) - (trials - mode) * math.log1p(odds)
    at_mode = weight * math.exp(log_ways + log_chance)
    chances[mode] += at_mode
    share = 1.0
    for j in range(mode + 1, trials + 1):
        share *= odds * (trials - j + 1) / j
        chances[j] += at_mode * share
        if share < _NEGLIGIBLE_TERM:
            break
    share = 1.0
    negligible = _NEGLIGIBLE_TERM
    for j in range(mode - 1, -1, -1):
        share *= (j + 1) / (odds * (trials - j))
        negligible /= tilt
        chances[j] += at_mode * share
        if share < max(negligible, _NEGLIGIBLE_CHANCE):
            break
