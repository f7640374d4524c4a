"""The best beta, N and mu for a given shape, so that the search moves only the shape."""

import math
from typing import NamedTuple

from hawkesn.likelihood.fast.events import LAST_BACKGROUND, LAST_ROOM, Events, Sums
from hawkesn.numerics import vector_math
from hawkesn.numerics.compiled import compiled_borrowing, compiled_inner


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
    # With nobody left, an endless watch adds nothing, even if `whole` is infinite.
    return (spare + ((population - size) * whole if population > size else 0.0)) / population


@compiled_inner
def profile(events: Events, sums: Sums, limits: Limits) -> Profile:
    """The highest log-likelihood within `limits`. It also fills `sums.share`."""
    count, log_excitation, share = events.counts, sums.log_excitation, sums.share
    background = limits.mu_high > 0
    if background:
        for g in range(len(count)):
            sums.scratch[g] = vector_math.exp(log_excitation[g]) if count[g] > 0 else 1.0
    population = max(limits.population_low, events.size)
    if population > limits.population_high or limits.beta_low > limits.beta_high:
        return Profile(-math.inf, math.nan, math.nan, math.nan)
    beta, population, mu = _best_population(events, sums, limits, population)
    loglik = -beta * exposure(sums.whole[0], sums.spare[0], events.size, population) if beta else 0
    if mu > 0:
        loglik -= mu * exposure(events.watched, events.watched_spare, events.size, population)
        for g in range(len(count)):
            excited = beta * sums.scratch[g]
            loglik += count[g] * vector_math.log(mu + excited)
            share[g] = count[g] * excited / (mu + excited)
    elif events.scored:
        loglik += events.scored * math.log(beta)
        for g in range(len(count)):
            loglik += count[g] * log_excitation[g]
            share[g] = count[g]
    if population < math.inf:
        for before in range(len(events.depletion)):
            left = (population - before) / population
            loglik += events.depletion[before] * vector_math.log(left)
    if background and events.openers:
        for before in range(len(events.opening)):
            loglik += events.opening[before] * math.log(mu * (1 - before / population))
    return Profile(loglik if loglik < math.inf else -math.inf, beta, population, mu)


@compiled_inner
def _best_population(
    events: Events, sums: Sums, limits: Limits, least: float
) -> tuple[float, float, float]:
    """beta, N and mu where the slope in N is zero, by guarded secants in log(N - size + 1).

    Without a background the likelihood is concave in (beta, beta/N), so there is one peak.
    """
    size, most = events.size, limits.population_high if sums.whole[0] < math.inf else least
    bottom, top = math.log1p(least - size), math.log1p(most - size)
    low, high = -math.inf, math.inf
    room = min(max(sums.memory[LAST_ROOM], bottom), top)
    last_room = last_slope = population = beta = mu = math.nan
    for iteration in range(80):
        population = least if room <= bottom else most if room >= top else size + math.expm1(room)
        beta, mu = _best_rates(events, sums, limits, population)
        if least == most:
            return beta, population, mu
        gain = 0.0
        for before in range(len(events.depletion)):
            gain += events.depletion[before] * before / (population - before)
        for before in range(len(events.opening) if mu > 0 else 0):
            gain += events.opening[before] * before / (population - before)
        slope = gain * population - beta * (size * sums.whole[0] - sums.spare[0])
        if mu > 0:
            slope -= mu * (size * events.watched - events.watched_spare)
        if slope > 0:
            low = room
        else:
            high = room
        if low >= top or high <= bottom:
            break
        if iteration == 0:
            step = math.copysign(0.01, slope)
        else:
            step = slope * (room - last_room) / (last_slope - slope)
            if abs(step) < 1e-8 or high - low < 1e-8:
                break
        last_room, last_slope = room, slope
        room += step
        if not low < room < high or (iteration > 8 and iteration % 2):
            room = (low + high) / 2
        room = min(max(room, bottom), top)
    sums.memory[LAST_ROOM] = room
    return beta, population, mu


@compiled_inner
def _best_rates(events: Events, sums: Sums, limits: Limits, n: float) -> tuple[float, float]:
    """The best beta and mu for a population of n."""
    excited = exposure(sums.whole[0], sums.spare[0], events.size, n)
    both_fixed = limits.beta_low == limits.beta_high and limits.mu_low == limits.mu_high
    if limits.mu_high == 0 or both_fixed:
        return min(max(events.scored / excited, limits.beta_low), limits.beta_high), limits.mu_low
    watched = exposure(events.watched, events.watched_spare, events.size, n)
    # At a free optimum the compensator equals the count, which leaves one share to find.
    scored = events.scored + events.openers
    all_beta, all_mu = scored / excited, scored / watched
    share = _along(events, sums, all_beta, -all_beta, 0.0, all_mu, 0.0)
    free_beta, free_mu = (1 - share) * all_beta, share * all_mu
    beta = min(max(free_beta, limits.beta_low), limits.beta_high)
    mu = min(max(free_mu, limits.mu_low), limits.mu_high)
    # Otherwise the optimum lies along a limit that the free one breaks.
    if beta != free_beta:
        best_mu = all_mu * _along(events, sums, beta, 0.0, 0.0, all_mu, scored)
        best_mu = min(max(best_mu, limits.mu_low), limits.mu_high)
        if mu == free_mu or best_mu != mu:
            return beta, best_mu
    if mu != free_mu:
        beta = all_beta * _along(events, sums, 0.0, all_beta, mu, 0.0, scored)
        beta = min(max(beta, limits.beta_low), limits.beta_high)
    return beta, mu


@compiled_inner
def _along(
    events: Events,
    sums: Sums,
    beta: float,
    beta_step: float,
    mu: float,
    mu_step: float,
    cost: float,
) -> float:
    """The t in [0, 1] that maximises the sum of log rates, less t * cost, along a line."""
    count, excitation = events.counts, sums.scratch
    low, high, t = -math.inf, math.inf, sums.memory[LAST_BACKGROUND]
    for _ in range(80):
        slope, curvature = -cost, 0.0
        now_beta, now_mu = beta + t * beta_step, mu + t * mu_step
        for g in range(len(count)):
            pull = (mu_step + beta_step * excitation[g]) / (now_mu + now_beta * excitation[g])
            slope += count[g] * pull
            curvature += count[g] * pull * pull
        if events.openers:
            slope += events.openers * mu_step / now_mu
            curvature += events.openers * (mu_step / now_mu) ** 2
        if slope > 0:
            low = t
        else:
            high = t
        if low >= 1 or high <= 0:
            break
        newton = t + slope / curvature
        if low <= newton <= high and slope * slope < 1e-9 * curvature < math.inf:
            t = min(max(newton, 0.0), 1.0)
            break
        # A rate can vanish at an end, and Newton's steps away from there only double.
        if not low < newton < high or t == 0 or t == 1:
            newton = 0.9 * t + 0.1 * (min(high, 1.0) if slope > 0 else max(low, 0.0))
            if 0 < t < 1:
                newton = (max(low, 0.0) + min(high, 1.0)) / 2
        t = min(max(newton, 0.0), 1.0)
    sums.memory[LAST_BACKGROUND] = t
    return t
