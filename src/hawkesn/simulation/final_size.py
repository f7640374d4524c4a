"""The final size of an SIR outbreak or of a Hawkes cascade, without its times.

Sellke's construction: the next case falls ill if the infectious pressure of all cases so far, beta
times the sum of their periods, exceeds the resistance so far. That needs no queue of events. For
Hawkes and HawkesN, an event's pressure is the integral of its kernel.
"""

import math
from collections.abc import Mapping

import numpy as np

from hawkesn.errors import InputError
from hawkesn.model import MARK_ALPHA, parse_model
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled
from hawkesn.simulation.clocks import FAMILY, TABLE, TOTAL, area_at, lag_at, recovery_clock
from hawkesn.simulation.engine import (
    FACTOR,
    MARK,
    MARK_POWER,
    POPULATION,
    TIME,
    Setting,
    mark_weight,
)
from hawkesn.simulation.strides import walking_stride


def final_sizes(
    model: str, params: Mapping[str, float], runs: int, cap: int, rng: np.random.Generator
) -> Ints:
    """Sizes with the law of `simulate_sir`'s, for an unmarked model. A run stops at `cap`."""
    parsed = parse_model(model)
    values = parsed.from_sir(params)
    if parsed.marked or "mu" in values:
        raise InputError("final_sizes takes neither marks nor a background rate: use simulate_sir")
    curve, population = parsed.curve(values), values.get("N", np.inf)
    curve.require_recovery_law()
    # The mean resistance of each next case, in units of infectious time.
    with np.errstate(divide="ignore"):
        resistances = 1 / (curve.beta * (1 - np.arange(1, int(min(cap, population))) / population))
    return _sizes(rng, recovery_clock(curve), resistances, runs)


@compiled
def _sizes(rng: np.random.Generator, recovery: Floats, resistances: Floats, runs: int) -> Ints:
    sizes = np.empty(runs, dtype=np.int64)
    for run in range(runs):
        size, drawn, surplus = 1, 0, 0.0
        while size <= len(resistances):
            surplus -= rng.standard_exponential() * resistances[size - 1]
            # A period is drawn only when it is needed, and a large outbreak needs few.
            while surplus < 0 and drawn < size:
                surplus += lag_at(recovery, rng.standard_exponential())
                drawn += 1
            if not surplus >= 0:
                break
            size += 1
        sizes[run] = size
    return sizes


def last_sizes(
    setting: Setting, clocks: Floats, numbers: Floats, rng: np.random.Generator
) -> tuple[Floats, Ints]:
    """Like `run_sizes` with no end of time and constant rates, for one clock and one rho."""
    sizes, steps = np.zeros(len(numbers)), np.zeros(len(numbers), dtype=np.int64)
    _walk(rng, setting, clocks[0], numbers, sizes, steps)
    return sizes[:, None], steps


@compiled
def _walk(
    rng: np.random.Generator,
    setting: Setting,
    clock: Floats,
    numbers: Floats,
    sizes: Floats,
    steps: Ints,
) -> None:
    history, imported = setting.history, setting.imported
    rho, least = numbers[0, MARK_POWER], setting.least_magnitude
    whole = area_at(clock, math.inf)
    if clock[FAMILY] == TABLE:
        whole = max(whole, clock[TOTAL])
    unspent = 0.0
    for event in range(history.shape[1]):
        weight = mark_weight(history[MARK, event], rho, least) if setting.marked else 1.0
        unspent += weight * max(whole - area_at(clock, setting.since - history[TIME, event]), 0.0)
    weights = np.empty(len(setting.pool))
    for entry, mark in enumerate(setting.pool):
        weights[entry] = mark_weight(mark, rho, least)
    mean_weight = weights.sum() / max(len(weights), 1)
    limit = setting.tally.limit
    for run in range(len(sizes)):
        population, factor = numbers[run, POPULATION], numbers[run, FACTOR]
        # The walk counts only those of the population.
        size, surplus = float(history.shape[1] - imported), factor * unspent
        # With this much in hand, the chance of dying before the last size is below 1e-13.
        last = np.floor(min(limit + 1, population))
        plenty = (last - size + 8 * math.sqrt(last - size) + 30) / (1 - (last - 1) / population)
        while size + 1 <= population and size <= limit:
            if surplus > plenty:
                size = last
                break
            step = walking_stride(size, surplus, population)
            # A stride has the noise of all its events, and no more.
            surplus -= rng.standard_gamma(step) / (1 - (size + (step - 1) / 2) / population)
            if not surplus > 0:
                break
            weight = 1.0
            if len(weights):
                weight = weights[int(rng.random() * len(weights))]
                weight = mean_weight + (weight - mean_weight) / math.sqrt(step)
            elif setting.marked:
                weight = math.exp(rho * rng.standard_exponential() / (MARK_ALPHA - 1))
            size, surplus = size + step, surplus + step * factor * whole * weight
            steps[run] += 1
        sizes[run] = math.inf if size > limit else size + imported
