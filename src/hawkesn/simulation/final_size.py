"""The final size of an SIR outbreak, without its times.

Sellke's construction: the next case falls ill if the infectious pressure of all cases so far, beta
times the sum of their periods, exceeds the resistance so far. That needs no queue of events.
"""

from collections.abc import Mapping

import numpy as np

from hawkesn.errors import InputError
from hawkesn.model import parse_model
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled
from hawkesn.simulation.clocks import lag_at, recovery_clock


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
