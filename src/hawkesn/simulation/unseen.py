"""The unseen recoveries of a history, sampled given its infections.

Drawing each from the recovery law alone would ignore that every infection needs someone
infectious, and that silence points to recoveries. So that draw is only a Metropolis proposal.
Nothing before time 0 is evidence, and a given case needs no infector.
"""

import math

import numpy as np

from hawkesn.errors import InputError
from hawkesn.kernels import Curve
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.bisection import last_at_most
from hawkesn.numerics.compiled import compiled, compiled_inline
from hawkesn.simulation.clocks import FAMILY, TABLE, area_at, lag_at

FIRST_SWEEPS, LATER_SWEEPS = 200, 10
# What is known of each case, in rows. Its contact rate is per unit of the clock of exposure, and
# so is the rate at which it could have come with no infector: infinite, if it is given. The last
# row counts those of the population who are used up, with it.
CONTACT_RATE, OTHER_CAUSES, INFECTED = range(3)


def feasible_recoveries(times: Floats, curve: Curve, other_causes: Floats) -> Floats:
    """A state to start from: each case stays infectious until the next one."""
    following = times[np.minimum(np.searchsorted(times, times, side="right"), len(times) - 1)]
    unreachable = curve.log_survival(following - times) == -np.inf
    impossible = unreachable & np.isin(following, times[other_causes == 0])
    if impossible.any():
        raise InputError(
            f"this history is impossible under SIR: nobody can stay infectious from the case at "
            f"{times[impossible][0]:g} until the next, at {following[impossible][0]:g}"
        )
    return np.where(unreachable, times, following)


@compiled
def resample_recoveries(
    rng: np.random.Generator,
    times: Floats,
    ends: Floats,
    known: Floats,
    clock: Floats,
    since: float,
    recovery: Floats,
    population: float,
    sweeps: int,
) -> None:
    """Update `ends`, where infinity means still infectious at `since`.

    `clock` is that of exposure: the integral of beta if that varies, and else the time itself.
    """
    cases, rates = len(times), known[CONTACT_RATE]
    # At each case: the contact rate of those infectious, and the integral of the susceptible share.
    pressure, exposure = np.empty(cases), np.empty(cases)
    readings, shares = np.empty(cases), np.empty(cases)
    for case in range(cases):
        pressure[case] = known[OTHER_CAUSES, case]
        readings[case] = _reading(clock, times[case])
        shares[case] = 1 - known[INFECTED, case] / population
        gap = readings[case] - readings[case - 1]
        exposure[case] = exposure[case - 1] + gap * shares[case - 1] if case else 0.0
    for case in range(cases):
        for other in range(_seen(times, times[case]), _seen(times, ends[case])):
            pressure[other] += rates[case]
    for _ in range(sweeps):
        for case in range(cases):
            end = times[case] + lag_at(recovery, rng.standard_exponential())
            early, late = min(end, ends[case], since), min(max(end, ends[case]), since)
            first, last = _seen(times, early), _seen(times, late)
            change = rates[case] if end > ends[case] else -rates[case]
            early, late = _reading(clock, early), _reading(clock, late)
            gain = change * (
                exposure[first - 1] + (early - readings[first - 1]) * shares[first - 1]
                - exposure[last - 1] - (late - readings[last - 1]) * shares[last - 1]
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


@compiled_inline
def _reading(clock: Floats, time: float) -> float:
    time = max(time, 0.0)
    return area_at(clock, time) if clock[FAMILY] == TABLE else time


@compiled
def _seen(times: Floats, time: float) -> int:
    """How many of `times` are at or before `time`, which is not before the first."""
    return last_at_most(times, 0, len(times), time) + 1
