"""A rising function of time and its inverse, in a form that compiled code can use.

A Poisson process fires whenever its integrated rate has grown by a unit exponential, and someone
recovers when their integrated hazard has. A clock holds such an integral in one array: a header,
and then a table if the kernel has no closed form.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from hawkesn.kernels import Curve, Kernel
from hawkesn.kernels.forms import Exponential
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.bisection import last_at_most
from hawkesn.numerics.compiled import compiled

# A heavy tail can put an event beyond the largest float. It still counts, and is stamped here.
LATEST = 1e300

# The header's fields. The rate is HEIGHT * exp(-DECAY * t), or HEIGHT * (1 + t/SCALE)^-(1 + DECAY).
FAMILY, HEIGHT, DECAY, SCALE, TOTAL, HEADER = range(6)
EXPONENTIAL, POWER, TABLE = 0.0, 1.0, 2.0

_LOG_TIMES = np.arange(-60, 100.01, 0.05)
# With the rate linear between knots, the table's integral is good to about 1e-7 of the whole.
_LOG_STEP = 0.01
# Survival underflows beyond this integrated hazard.
_DEEPEST = 700.0


def constant_clock(rate: float) -> Floats:
    return np.array([EXPONENTIAL, rate, 0.0, 0.0, math.inf])


def stepped_clock(edges: Floats, rates: Floats, end: float) -> Floats:
    """The integral up to `end` of a rate that is `rates[i]` from `edges[i]` on. The first is 0."""
    knots = np.append(edges, end)
    areas = np.append(0.0, np.cumsum(rates * np.diff(knots)))
    return _table(knots, areas, np.ones(len(knots)), 0.0)


def step_clocks(edges: Sequence[float], areas: Floats) -> Floats:
    """The integral of STEP for each row of its bins' `areas`, scaled to a whole of 1."""
    knots = np.append(0.0, edges)
    clocks = np.tile(_table(knots, knots, np.ones(len(knots)), 0.0), (len(areas), 1))
    rising = np.cumsum(np.pad(areas, ((0, 0), (2, 0))), axis=1)
    wholes = np.where(rising[:, -1:] > 0, rising[:, -1:], 1.0)
    clocks[:, HEADER + len(knots) : HEADER + 2 * len(knots)] = rising / wholes
    return clocks


def closed_form_clocks(kernel: Kernel, draws: Mapping[str, Floats]) -> Floats:
    """The integral of phi, a row for each draw of parameters, for a kernel with a `form`."""
    form = kernel.form
    assert form is not None
    clocks = np.zeros((len(draws["kappa"]), HEADER))

    def product(powers: Mapping[str, float]) -> Floats:
        factors = [(draws[name] - kernel.parameters[name].above) ** powers[name] for name in powers]
        return np.prod(factors, axis=0) if factors else np.zeros(len(clocks))

    if isinstance(form, Exponential):
        clocks[:, FAMILY], clocks[:, DECAY] = EXPONENTIAL, product(form.rate)
        factor = clocks[:, DECAY] if form.scaled else 1.0
    else:
        clocks[:, FAMILY], clocks[:, SCALE] = POWER, product(form.scale)
        clocks[:, DECAY] = (form.offset - 1) + product(form.exponent)
        factor = clocks[:, SCALE] ** -(1 + clocks[:, DECAY]) if form.scaled else 1.0
    clocks[:, HEIGHT] = draws["kappa"] * factor
    return clocks


def offspring_clock(curve: Curve, until: float) -> Floats:
    """The integral of phi, for lags up to `until`."""
    if curve.kernel.form is not None:
        params = {"kappa": curve.kappa, **curve.values}
        return closed_form_clocks(curve.kernel, {n: np.array([params[n]]) for n in params})[0]
    end = min(until, curve.kernel.support(**curve.values), math.exp(_LOG_TIMES[-1]))
    coarse = np.exp(_LOG_TIMES)
    masses = np.nan_to_num(curve.phi(coarse)) * np.where(coarse < end, coarse, 0.0)
    # Spend the knots where the mass is.
    matters = coarse[masses > 1e-14 * min(masses.max(), 1.0)]
    if not len(matters):
        return constant_clock(0.0)
    last = min(matters[-1] * 1.2, end)
    knots = _log_grid(matters[0] / 1.2, last)
    areas = curve.integral(knots)
    endless = math.isinf(until) and matters[-1] == coarse[-2]
    # From the left, because a kernel may drop to zero at the last knot.
    rates = curve.phi(knots * (1 - 1e-12))
    return _table(knots, areas, rates, curve.total if endless else 0.0)


def recovery_clock(curve: Curve) -> Floats:
    """The integral of the recovery hazard."""
    if curve.kernel.form is not None:
        family, _, decay, scale, _ = offspring_clock(curve, math.inf)
        if family == EXPONENTIAL:
            return constant_clock(decay)
        return np.array([POWER, (1 + decay) / scale, 0.0, scale, math.inf])
    quantiles = curve.recovery_time(np.exp(-np.geomspace(1e-9, _DEEPEST, 3000)))
    quantiles = quantiles[np.isfinite(quantiles) & (quantiles > 0)]
    if not len(quantiles):
        return constant_clock(0.0)
    # A knot on either side of each quantile keeps a jump in the survival sharp.
    around = np.outer(quantiles, [1 - 1e-12, 1 + 1e-12]).ravel()
    knots = np.union1d(_log_grid(quantiles[0] / 2, quantiles[-1] * 2), around)
    depths = np.minimum(-curve.log_survival(knots), 2 * _DEEPEST)
    return _table(knots, depths, curve.hazard(knots), 0.0)


def _log_grid(first: float, last: float) -> Floats:
    steps = np.arange(int(math.log(last / first) / _LOG_STEP) + 1, -1, -1)
    return np.concatenate(([0.0], last * np.exp(-_LOG_STEP * steps)))


def _table(knots: Floats, areas: Floats, rates: Floats, total: float) -> Floats:
    """Between two knots the area is exact, and the rate leans as its two end values do."""
    with np.errstate(all="ignore"):
        tilts = np.diff(rates) / (rates[1:] + rates[:-1])
    tilts = np.where(np.isfinite(tilts), np.clip(tilts, -1, 1), 0.0)
    rising = np.fmax.accumulate(np.concatenate(([0.0], areas[1:])))
    return np.concatenate(([TABLE, 0.0, 0.0, 0.0, total], knots, rising, tilts, [0.0]))


@compiled
def area_at(clock: Floats, lag: float) -> float:
    """The integral from 0 to a finite `lag`."""
    if clock[FAMILY] == TABLE:
        size = (len(clock) - HEADER) // 3
        knot = last_at_most(clock, HEADER, HEADER + size, lag)
        if knot == HEADER + size - 1:
            return clock[knot + size]
        x = (lag - clock[knot]) / (clock[knot + 1] - clock[knot])
        share = x + clock[knot + 2 * size] * x * (x - 1)
        return clock[knot + size] + share * (clock[knot + size + 1] - clock[knot + size])
    height, decay = clock[HEIGHT], clock[DECAY]
    if clock[FAMILY] == POWER:
        # In log time a power law is an exponential.
        height, lag = height * clock[SCALE], math.log1p(lag / clock[SCALE])
    return height * (lag if decay == 0 else -math.expm1(-decay * lag) / decay)


@compiled
def lag_at(clock: Floats, area: float) -> float:
    """The lag at which the integral reaches `area`; infinite if it never does."""
    if clock[FAMILY] == TABLE:
        size = (len(clock) - HEADER) // 3
        entry = last_at_most(clock, HEADER + size, HEADER + 2 * size, area)
        if entry == HEADER + 2 * size - 1:
            return LATEST if area < clock[TOTAL] else math.inf
        share, tilt = (area - clock[entry]) / (clock[entry + 1] - clock[entry]), clock[entry + size]
        root = math.sqrt(max((1 - tilt) ** 2 + 4 * tilt * share, 0.0))
        x = 2 * share / (1 - tilt + root) if share > 0 else 0.0
        return clock[entry - size] + x * (clock[entry - size + 1] - clock[entry - size])
    power, decay = clock[FAMILY] == POWER, clock[DECAY]
    lag = area / (clock[HEIGHT] * clock[SCALE] if power else clock[HEIGHT])
    if not (lag < math.inf and lag * decay < 1):
        return math.inf
    if decay != 0:
        lag = -math.log1p(-lag * decay) / decay
    return min(clock[SCALE] * math.expm1(lag) if power else lag, LATEST)


@compiled
def just_after(time: float) -> float:
    return time * (1 + 2.3e-16) + 1e-300
