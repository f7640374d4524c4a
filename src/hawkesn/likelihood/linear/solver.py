"""The weights that maximise sum log(X w) - I . w within a box.

A step of EM brings weights that are far too small to about the right size, where Newton's method
would only double them. Newton's method then maximises its quadratic model within the box.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.likelihood.linear.design import Design
from hawkesn.likelihood.linear.newton import newton_step
from hawkesn.numerics.arrays import Floats

_MOST_ITERATIONS, _MOST_EM_STEPS = 100, 6
# EM takes over while some weight should grow by this factor.
_FAR = 2.0
# A step that predicts less gain than this, and this for each event, is the last.
_LAST_STEP, _LAST_STEP_AN_EVENT = 1e-7, 1e-9
# The rounding error of the log-likelihood, which grows with the number of events.
_TOLERANCE, _TOLERANCE_AN_EVENT = 1e-10, 1e-13
# Armijo's share of the predicted gain that a step must reach, and the shortest step.
_SUFFICIENT_GAIN, _SHORTEST_STEP = 1e-4, 1e-8


class Solution(NamedTuple):
    weights: Floats
    loglik: float
    gradient: Floats
    information: Floats
    converged: bool


def best_weights(
    design: Design, exposures: Floats, low: Floats, high: Floats, counts: Floats | None = None
) -> Solution:
    """`counts` are the events that each column explained in a like problem, as a start.

    A column with no exposure stays at its lowest.
    """
    exposed = exposures > 0
    high = np.where(exposed, high, low)
    one_event = 1 / np.where(exposed, exposures, 1.0)
    events = len(design.values)

    def at(weights: Floats) -> Solution:
        weights = np.minimum(np.maximum(weights, low), high)
        value, gradient, information = design.derivatives(weights)
        loglik = value - float(exposures @ weights)
        return Solution(weights, loglik, gradient - exposures, information, False)

    even = one_event * events / len(low)
    point = at(even if counts is None else counts * one_event)
    if counts is not None and not _is_possible(point):
        point = at(even)
    if not _is_possible(point):
        return point._replace(loglik=-math.inf)
    tolerance = _TOLERANCE + _TOLERANCE_AN_EVENT * events
    for iteration in range(_MOST_ITERATIONS):
        weights = point.weights
        growth = 1 + point.gradient * one_event
        far = (growth > _FAR) & (weights < high)
        if iteration < _MOST_EM_STEPS and far.any():
            point = at(np.where(far & (weights == 0), one_event, weights * growth))
            continue
        step = newton_step(weights, point.gradient, point.information, low, high)
        predicted = float(point.gradient @ step)
        if predicted < _LAST_STEP + _LAST_STEP_AN_EVENT * events:
            # So near the maximum the quadratic model is exact, and spares a pass over the events.
            change = point.information @ step
            loglik = point.loglik + predicted - float(step @ change) / 2
            last = np.minimum(np.maximum(weights + step, low), high)
            return Solution(last, loglik, point.gradient - change, point.information, True)
        length = 1.0
        trial = at(weights + step)
        while not trial.loglik - point.loglik >= _SUFFICIENT_GAIN * length * predicted - tolerance:
            if (length := length / 2) < _SHORTEST_STEP:
                return point
            trial = at(weights + length * step)
        point = trial
    return point


def _is_possible(point: Solution) -> bool:
    return point.loglik > -math.inf and bool(np.isfinite(point.information).all())
