"""The likelihood ratio for one fall in kappa, in one cascade under an exponential kernel.

A free decay or N bends to hide a fall, and a score at those estimates then shows little of it.
Here both are tried on a grid, where kappa before and after the fall has a closed form. SIR
with unseen recoveries is much like HawkesN with a faster decay, so that stands in for it.
"""

import math

import numpy as np

from hawkesn.fitting.fits import Fits
from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_borrowing

# The ratios that warn, set by simulation. A Hawkes cascade near or below the critical branching
# factor was large by chance, which looks like a fall, so it needs more.
_CLEAR, _CLEAR_IF_CRITICAL, _CRITICAL = 14.0, 16.0, 1.05
# Fewer events than this show too little, and for more the score is enough.
_FEWEST_EVENTS, _MOST_EVENTS = 100, 5000
# The grids: mean delays in the cascade's span, and N over its size.
_GENERATIONS = np.geomspace(2, 150, 21)
_POPULATIONS = np.append(1 + np.geomspace(0.01, 6, 14), 1000)
# The rows of the work, with a column for each run of events. Up to its end: the scored events, the
# excitation's integral, and that weighted by the population used up. Then the time of its end.
_COUNT, _AREA, _USED_AREA, _TIME, _ROWS = range(5)
_RUNS = 24
# A product of factors within these limits cannot overflow, and spares most logarithms.
_SMALL, _LARGE = 1e-100, 1e100


def confirm_fall(fits: Fits, fit: int) -> tuple[float, float]:
    """By how much a fit's ratio passes what warns, and the time of the fall.

    The fit has a free decay, and no background.
    """
    problem, model, observation = fits.problem, fits.model, fits.exact_times
    cascade = problem.groups[fit]
    first, stop = observation.cascades.offsets[cascade : cascade + 2].tolist()
    is_alone = problem.groups[fit + 1] == cascade + 1
    if not (is_alone and observation.is_plain and _FEWEST_EVENTS <= stop - first <= _MOST_EVENTS):
        return 0.0, 0.0
    times = observation.cascades.times[first:stop].copy()
    params = fits.params(fit)
    # Under HawkesN the estimates are the maximum, so with those half the points will do.
    stride = 1 if model.has_recoveries else 2

    def allowed(name: str, values: Floats) -> Floats:
        low, high = problem.spaces.low[name][fit], problem.spaces.high[name][fit]
        return np.array([value for value in values.tolist() if low < value < high] + [params[name]])

    ((name, rate),) = model.shape.items()
    decays = _GENERATIONS[::stride] / (times[-1] - times[0])
    if not model.has_recoveries:
        decays = allowed(name, decays + rate.above) - rate.above
    populations = np.array([math.inf])
    if model.finite:
        populations = allowed("N", len(times) * _POPULATIONS[::stride])
    weights = np.exp(model.mark_power(params) * observation.log_marks[first:stop])
    work = np.empty((_ROWS, _RUNS))
    ratio, time = _best_fall(times, weights, observation.ends[cascade], decays, populations, work)
    is_critical = not model.has_recoveries and fits.branching_observed[fit] < _CRITICAL
    return ratio - (_CLEAR_IF_CRITICAL if is_critical else _CLEAR), time


@compiled_borrowing
def _best_fall(
    times: Floats,
    weights: Floats,
    end: float,
    decays: Floats,
    populations: Floats,
    work: Floats,
) -> tuple[float, float]:
    """Twice the log of the ratio, and the time of the fall."""
    size = len(times)
    constant = falling = -math.inf
    when = 0.0
    for decay in decays:
        excitation = waiting = area = used_area = count = logs = 0.0
        product = 1.0
        for run in range(_RUNS):
            for i in range(run * size // _RUNS, (run + 1) * size // _RUNS):
                if i and times[i] > times[i - 1]:
                    excitation += waiting
                    waiting = 0.0
                    lost = -excitation * vector_math.expm1(decay * (times[i - 1] - times[i]))
                    excitation -= lost
                    area += lost
                    used_area += i * lost
                if times[i] > times[0]:
                    count += 1
                    product *= max(decay * excitation, _SMALL)
                    if not _SMALL < product < _LARGE:
                        logs += math.log(product)
                        product = 1.0
                waiting += weights[i]
                work[_TIME, run] = times[i]
            work[_COUNT, run], work[_AREA, run], work[_USED_AREA, run] = count, area, used_area
        logs += math.log(product)
        lost = -(excitation + waiting) * vector_math.expm1(decay * (times[-1] - end))
        for population in populations:
            base = logs
            if population < math.inf:
                left = population - size + 1
                base += math.lgamma(left + count) - math.lgamma(left) - count * math.log(population)
            whole = area + lost - (used_area + size * lost) / population
            constant = max(constant, base + count * math.log(count / whole))
            for run in range(1, _RUNS - 1):
                before = work[_COUNT, run]
                exposure = work[_AREA, run] - work[_USED_AREA, run] / population
                if before * whole > count * exposure:
                    after = count - before
                    loglik = base + before * math.log(before / exposure)
                    loglik += after * math.log(after / (whole - exposure))
                    if loglik > falling:
                        falling, when = loglik, work[_TIME, run]
    return 2 * (falling - constant), when
