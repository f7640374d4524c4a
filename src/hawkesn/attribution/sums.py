"""At each of some distinct times, the log of a kernel's sum over the earlier ones.

The weights are logarithms too. With time reversed they are the inverse intensities, which a long
silence makes too large for a float.
"""

import math
from itertools import pairwise

import numpy as np

from hawkesn.kernels import Curve
from hawkesn.kernels.forms import Exponential, PowerLaw
from hawkesn.kernels.step import StepFunction
from hawkesn.likelihood.linear.recursions import power_law_sums
from hawkesn.likelihood.tree.sums import WeightedTree
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled, compiled_in_order

# A log weight this far above the median is summed pair by pair, lest it swamp the others.
_OUTLYING = 25.0


def log_sums(curve: Curve, times: Floats, owners: Ints, log_weights: Floats) -> Floats:
    """`times` rise within each run of `owners`, and `curve` has a kappa of 1."""
    gaps = np.diff(times, prepend=times[0])
    gaps[np.diff(owners, prepend=-1) != 0] = -1.0
    if gaps.max() <= 0:
        return np.full(len(times), -math.inf)
    if isinstance(curve.kernel.form, Exponential):
        return curve.log_phi(0.0) + _exponential(gaps, log_weights, float(curve.hazard(0.0)))
    offsets = np.append(np.flatnonzero(gaps < 0), len(times))
    unit = np.median(log_weights[log_weights > -math.inf])
    outlying = log_weights > unit + _OUTLYING
    usual = np.where(outlying, -math.inf, log_weights - unit)
    sums = unit + _usual_sums(curve, times, gaps, offsets, usual)
    for source in np.flatnonzero(outlying):
        later = slice(source + 1, offsets[np.searchsorted(offsets, source, "right")])
        terms = log_weights[source] + curve.log_phi(times[later] - times[source])
        sums[later] = np.logaddexp(sums[later], terms)
    return sums


def running_sums(values: Floats) -> Floats:
    """From 0 on, and in extended precision, since differences are taken of them."""
    return np.append(0, np.cumsum(values, dtype=np.longdouble))


def _usual_sums(curve: Curve, times: Floats, gaps: Floats, offsets: Ints, logs: Floats) -> Floats:
    kernel = curve.kernel
    if isinstance(kernel, StepFunction):
        running = running_sums(np.exp(logs))
        passed = (_passed(times, offsets, edge) for edge in kernel.edges)
        bins = zip(curve.phi(kernel.edges[:-1]), pairwise(passed), strict=True)
        total = sum(height * (running[near] - running[far]) for height, (near, far) in bins)
        return np.log(np.asarray(total, dtype=float))
    if isinstance(form := kernel.form, PowerLaw):
        bases = {name: curve.values[name] - own.above for name, own in kernel.parameters.items()}
        exponent, scale = (
            math.prod(bases[name] ** power for name, power in powers.items())
            for powers in (form.exponent, form.scale)
        )
        span = float((times[offsets[1:] - 1] - times[offsets[:-1]]).max())
        sums, areas = np.empty((2, len(times)))
        if power_law_sums(gaps, np.exp(logs), form.offset + exponent, 1 / scale, span, sums, areas):
            return curve.log_phi(0.0) + sums
    sums, _, log_unit = WeightedTree(kernel, times, offsets).sums(curve.values, logs)
    return sums + log_unit


@compiled_in_order
def _exponential(gaps: Floats, log_weights: Floats, rate: float) -> Floats:
    sums = np.empty(len(gaps))
    total = -math.inf
    for g in range(len(gaps)):
        total = total - rate * gaps[g] if gaps[g] >= 0 else -math.inf
        sums[g] = total
        if log_weights[g] > -math.inf:
            total = np.logaddexp(total, log_weights[g])
    return sums


@compiled
def _passed(times: Floats, offsets: Ints, lag: float) -> Ints:
    """For each time, the end of those earlier ones that lie at least `lag` before it."""
    ends = np.empty(len(times), np.int64)
    for cascade in range(len(offsets) - 1):
        end = offsets[cascade]
        for i in range(offsets[cascade], offsets[cascade + 1]):
            while end < i and times[i] - times[end] >= lag:
                end += 1
            ends[i] = end
    return ends
