"""The profile likelihood: the best beta, N and mu for a given shape.

Without a background rate, the best beta is the number of events over the exposure. With one, the
split between the two sources is a concave problem in one number, solved by Newton's method. N is
the root of the derivative that is left. So the search outside has only the shape to move.
"""

import math
from typing import NamedTuple

from hawkesn.likelihood.fast.events import LAST_BACKGROUND, LAST_LOG_EXCESS, VALUE, Events, Sums
from hawkesn.numerics import vector_math
from hawkesn.numerics.compiled import compiled_borrowing, compiled_inner

# A safeguard: bisection alone reaches either tolerance in fewer.
_MOST_ITERATIONS = 80
# For log(N - size + 1). The first step only gives the secant its second point.
_FIRST_STEP = 0.01
_STEP_TOLERANCE = 1e-8
# After so many secant steps, every other one is a bisection, which bounds the worst case. Tuned.
_PURE_SECANTS = 8
# Newton's method ends when derivative^2 / curvature, twice the gain that is left, is below this.
_DECREMENT_TOLERANCE = 1e-9


class Limits(NamedTuple):
    """Hawkes has both limits of N infinite, and no background has both limits of mu zero."""

    beta_low: float
    beta_high: float
    population_low: float
    population_high: float
    mu_low: float
    mu_high: float


class Profile(NamedTuple):
    loglik: float
    beta: float
    population: float
    mu: float


@compiled_borrowing
def exposure(whole: float, spare: float, size: float, population: float) -> float:
    if population == math.inf:
        return whole
    # With nobody left, an endless window adds nothing, even if `whole` is infinite.
    return (spare + ((population - size) * whole if population > size else 0.0)) / population


@compiled_inner
def profile(events: Events, sums: Sums, limits: Limits) -> Profile:
    """The highest log-likelihood within `limits`. It also fills `sums.share`."""
    counts = events.counts
    log_excitation = sums.log_excitation
    share = sums.share
    size = events.size
    background = limits.mu_high > 0
    if background:
        for g in range(len(counts)):
            sums.scratch[g] = vector_math.exp(log_excitation[g]) if counts[g] > 0 else 1.0
    population = max(limits.population_low, size)
    if population > limits.population_high or limits.beta_low > limits.beta_high:
        return Profile(-math.inf, math.nan, math.nan, math.nan)
    beta, population, mu = _best_population(events, sums, limits, population)
    loglik = -beta * exposure(sums.whole[VALUE], sums.spare[VALUE], size, population) if beta else 0
    if mu > 0:
        loglik -= mu * exposure(events.background_whole, events.background_spare, size, population)
        for g in range(len(counts)):
            excited = beta * sums.scratch[g]
            loglik += counts[g] * vector_math.log(mu + excited)
            share[g] = counts[g] * excited / (mu + excited)
    elif events.scored:
        loglik += events.scored * math.log(beta)
        for g in range(len(counts)):
            loglik += counts[g] * log_excitation[g]
            share[g] = counts[g]
    if population < math.inf:
        for before in range(len(events.depletion)):
            susceptible = (population - before) / population
            loglik += events.depletion[before] * vector_math.log(susceptible)
    if background and events.openers:
        for before in range(len(events.opening)):
            loglik += events.opening[before] * math.log(mu * (1 - before / population))
    return Profile(loglik if loglik < math.inf else -math.inf, beta, population, mu)


@compiled_inner
def _best_population(
    events: Events, sums: Sums, limits: Limits, least: float
) -> tuple[float, float, float]:
    """beta, N and mu where the derivative in N is zero, by bracketed secants in log(N - size + 1).

    Without a background the likelihood is concave in (beta, beta/N), so there is one maximum.
    """
    size = events.size
    # An infinite area leaves the data possible only if nobody is left.
    most = limits.population_high if sums.whole[VALUE] < math.inf else least
    lowest = math.log1p(least - size)
    highest = math.log1p(most - size)
    # The root lies between these two.
    below = -math.inf
    above = math.inf
    log_excess = min(max(sums.memory[LAST_LOG_EXCESS], lowest), highest)
    last_log_excess = last_derivative = population = beta = mu = math.nan
    for iteration in range(_MOST_ITERATIONS):
        if log_excess <= lowest:
            population = least
        elif log_excess >= highest:
            population = most
        else:
            population = size + math.expm1(log_excess)
        beta, mu = _best_rates(events, sums, limits, population)
        if least == most:
            return beta, population, mu
        gain = 0.0
        for before in range(len(events.depletion)):
            gain += events.depletion[before] * before / (population - before)
        for before in range(len(events.opening) if mu > 0 else 0):
            gain += events.opening[before] * before / (population - before)
        # The derivative in N, times N^2.
        derivative = gain * population - beta * (size * sums.whole[VALUE] - sums.spare[VALUE])
        if mu > 0:
            derivative -= mu * (size * events.background_whole - events.background_spare)
        if derivative > 0:
            below = log_excess
        else:
            above = log_excess
        if below >= highest or above <= lowest:
            break
        if iteration == 0:
            step = math.copysign(_FIRST_STEP, derivative)
        else:
            step = derivative * (log_excess - last_log_excess) / (last_derivative - derivative)
            if abs(step) < _STEP_TOLERANCE or above - below < _STEP_TOLERANCE:
                break
        last_log_excess = log_excess
        last_derivative = derivative
        log_excess += step
        if not below < log_excess < above or (iteration > _PURE_SECANTS and iteration % 2):
            log_excess = (below + above) / 2
        log_excess = min(max(log_excess, lowest), highest)
    sums.memory[LAST_LOG_EXCESS] = log_excess
    return beta, population, mu


@compiled_inner
def _best_rates(events: Events, sums: Sums, limits: Limits, n: float) -> tuple[float, float]:
    """The best beta and mu for a population of n."""
    to_kernel = exposure(sums.whole[VALUE], sums.spare[VALUE], events.size, n)
    both_fixed = limits.beta_low == limits.beta_high and limits.mu_low == limits.mu_high
    if limits.mu_high == 0 or both_fixed:
        return min(max(events.scored / to_kernel, limits.beta_low), limits.beta_high), limits.mu_low
    to_background = exposure(events.background_whole, events.background_spare, events.size, n)
    # At a free optimum the compensator equals the count, which leaves one share to find.
    scored = events.scored + events.openers
    all_beta = scored / to_kernel
    all_mu = scored / to_background
    share = _line_search(events, sums, all_beta, -all_beta, 0.0, all_mu, 0.0)
    free_beta = (1 - share) * all_beta
    free_mu = share * all_mu
    beta = min(max(free_beta, limits.beta_low), limits.beta_high)
    mu = min(max(free_mu, limits.mu_low), limits.mu_high)
    # Otherwise the optimum lies along a limit that the free one breaks.
    if beta != free_beta:
        best_mu = all_mu * _line_search(events, sums, beta, 0.0, 0.0, all_mu, scored)
        best_mu = min(max(best_mu, limits.mu_low), limits.mu_high)
        if mu == free_mu or best_mu != mu:
            return beta, best_mu
    if mu != free_mu:
        beta = all_beta * _line_search(events, sums, 0.0, all_beta, mu, 0.0, scored)
        beta = min(max(beta, limits.beta_low), limits.beta_high)
    return beta, mu


@compiled_inner
def _line_search(
    events: Events,
    sums: Sums,
    beta: float,
    beta_step: float,
    mu: float,
    mu_step: float,
    cost: float,
) -> float:
    """The t in [0, 1] that maximises the sum of log rates, less t * cost, along a line."""
    counts = events.counts
    excitation = sums.scratch
    # The maximum lies between these two.
    below = -math.inf
    above = math.inf
    t = sums.memory[LAST_BACKGROUND]
    for _ in range(_MOST_ITERATIONS):
        derivative = -cost
        curvature = 0.0
        now_beta = beta + t * beta_step
        now_mu = mu + t * mu_step
        for g in range(len(counts)):
            score = (mu_step + beta_step * excitation[g]) / (now_mu + now_beta * excitation[g])
            derivative += counts[g] * score
            curvature += counts[g] * score * score
        if events.openers:
            derivative += events.openers * mu_step / now_mu
            curvature += events.openers * (mu_step / now_mu) ** 2
        if derivative > 0:
            below = t
        else:
            above = t
        if below >= 1 or above <= 0:
            break
        newton = t + derivative / curvature
        is_bracketed = below <= newton <= above
        if is_bracketed and derivative * derivative < _DECREMENT_TOLERANCE * curvature < math.inf:
            t = min(max(newton, 0.0), 1.0)
            break
        if not below < newton < above or t == 0 or t == 1:
            # A rate can vanish at an end, and Newton's steps away from there only double. So an
            # end is left by a tenth of the bracket, and any other point by bisection.
            newton = 0.9 * t + 0.1 * (min(above, 1.0) if derivative > 0 else max(below, 0.0))
            if 0 < t < 1:
                newton = (max(below, 0.0) + min(above, 1.0)) / 2
        t = min(max(newton, 0.0), 1.0)
    sums.memory[LAST_BACKGROUND] = t
    return t
