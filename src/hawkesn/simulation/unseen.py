"""The unseen recoveries of a history, sampled given its infections.

Drawing each from the recovery law alone would ignore that every infection needs someone
infectious, and that silence points to recoveries. So that draw is only a Metropolis proposal.
"""

import math

import numpy as np

from hawkesn.errors import InputError
from hawkesn.kernels import Curve
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled
from hawkesn.simulation.clocks import lag_at, last_at_most

FIRST_SWEEPS, LATER_SWEEPS = 200, 10


def feasible_recoveries(times: Floats, curve: Curve, mu: float) -> Floats:
    """A state to start from: each case stays infectious until the next one."""
    following = times[np.minimum(np.searchsorted(times, times, side="right"), len(times) - 1)]
    unreachable = curve.log_survival(following - times) == -np.inf
    if unreachable.any() and not mu:
        raise InputError(
            f"this history is impossible under SIR: nobody can stay infectious from the case at "
            f"{times[unreachable][0]:g} until the next, at {following[unreachable][0]:g}"
        )
    return np.where(unreachable, times, following)


@compiled
def resample_recoveries(
    rng: np.random.Generator,
    times: Floats,
    ends: Floats,
    rates: Floats,
    since: float,
    recovery: Floats,
    population: float,
    mu: float,
    sweeps: int,
) -> None:
    """Update `ends`, where infinity means still infectious at `since`. `rates` are beta m^rho."""
    cases = len(times)
    # At each case: the contact rate of those infectious, and the integral of the susceptible share.
    pressure, exposure = np.empty(cases), np.empty(cases)
    for case in range(cases):
        pressure[case] = mu
        gap = times[case] - times[case - 1]
        exposure[case] = exposure[case - 1] + gap * (1 - case / population) if case else 0.0
    for case in range(cases):
        for other in range(_seen(times, times[case]), _seen(times, ends[case])):
            pressure[other] += rates[case]
    for _ in range(sweeps):
        for case in range(cases):
            end = times[case] + lag_at(recovery, rng.standard_exponential())
            early, late = min(end, ends[case], since), min(max(end, ends[case]), since)
            first, last = _seen(times, early), _seen(times, late)
            change = rates[case] if end > ends[case] else -rates[case]
            gain = change * (
                exposure[first - 1] + (early - times[first - 1]) * (1 - first / population)
                - exposure[last - 1] - (late - times[last - 1]) * (1 - last / population)
            )  # fmt: skip
            factor = 1.0
            for other in range(first, last):
                factor *= max(1 + change / pressure[other], 0.0)
                if not 1e-100 < factor < 1e100:
                    gain, factor = gain + math.log(factor), 1.0
            if gain + math.log(factor) > -rng.standard_exponential():
                ends[case] = end if end <= since else math.inf
                for other in range(first, last):
                    pressure[other] += change


@compiled
def _seen(times: Floats, time: float) -> int:
    """How many of `times` are at or before `time`, which is not before the first."""
    return last_at_most(times, 0, len(times), time) + 1
