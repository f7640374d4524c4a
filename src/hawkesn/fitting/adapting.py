"""What a model takes from the data before it is fitted: knots, bins, and ETAS's least magnitude.

The number of knots or bins is chosen by AIC. Only the weights are solved for again at each number,
with the kernel's shape held; then the shape is fitted to the winner, until the choice stands. SIR
is judged by its Hawkes stand-in, and rounded times by an even spread of them.
"""

import math
from dataclasses import replace

import numpy as np

from hawkesn.fitting.problem import Problem, candidates
from hawkesn.fitting.rounding.estimate import evenly_spread
from hawkesn.kernels.step import StepFunction
from hawkesn.likelihood.choice import stand_in_for
from hawkesn.likelihood.observation import Observation
from hawkesn.likelihood.ranges import default_spaces
from hawkesn.model import Model, Params
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.parameters.optimiser import Optimum
from hawkesn.variation.smooth import Smooth

_MOST_ROUNDS = 3
# Random recoveries about double the variance of the counts, which the stand-in takes for signal.
_SIR_DISPERSION = 2.0
# Fewer knots than this tell too little of the dispersion.
_FEWEST_SPARE = 4


def needs_adapting(problem: Problem) -> bool:
    model = problem.model
    return bool(problem.options.vary) or model.on_magnitudes or model.edges is not None


def adapted(problem: Problem) -> tuple[Problem, Params | None]:
    """A problem of one group, with the model for its own data; and its maximum, if known."""
    model = replace(problem.model, least_magnitude=None).for_marks(problem.data.marks)
    choices = candidates(problem.observation, problem.options, problem.resolution)
    # From too few knots, a slow kernel takes over the variation and then hides the need for more.
    model = replace(model, **{rate: own[len(own) // 2] for rate, own in choices.items()})
    problem = problem.under(model)
    if all(len(own) == 1 for own in choices.values()) or not problem.observation.scored.any():
        return problem, None
    exact = evenly_spread(problem) if problem.resolution else problem.observation
    best = _fitted(problem, exact, model)
    for _ in range(_MOST_ROUNDS if best.loglik > -math.inf else 0):
        chosen = model
        for rate, own in choices.items():
            rivals = [replace(chosen, **{rate: basis}) for basis in own]
            logliks = [_fitted(problem, exact, rival, held=best.params).loglik for rival in rivals]
            knots = np.array([len(rival.weight_names) for rival in rivals])
            price = _price_of_knot(model, own[0], knots, np.array(logliks))
            place = int(np.argmax(logliks - price * knots))
            # AIC leaves a bias as large as the noise, which intervals would miss: undersmooth.
            chosen = rivals[min(place + isinstance(own[0], Smooth | StepFunction), len(rivals) - 1)]
        if chosen == model:
            break
        model = chosen
        best = _fitted(problem, exact, model)
    is_maximum = not (problem.resolution or model.has_recoveries) and best.loglik > -math.inf
    return problem.under(model), best.params if is_maximum else None


def _fitted(
    problem: Problem, exact: Observation, model: Model, held: Params | None = None
) -> Optimum:
    observation = problem.observation.under(model)
    space = default_spaces(observation, problem.groups, problem.options.constraints).of(0)
    likelihood = stand_in_for(exact.under(model))
    if held is None:
        return likelihood.maximise(space)
    found = likelihood.conditional(space)(held)
    return Optimum(found.params, found.loglik, found.converged)


def _price_of_knot(model: Model, choice: object, knots: Ints, logliks: Floats) -> float:
    """AIC's is 1, for counts that vary as Poisson's do. Batches of reports and the like raise it.

    No smooth rate needs its finest knots, so what those gain shows the dispersion: a half each.
    """
    least = _SIR_DISPERSION if model.has_recoveries else 1.0
    if isinstance(choice, StepFunction) and model.types:
        # Most links are absent, and a weight that stays at zero half the time gains half as much.
        return least / 2
    half = int(np.searchsorted(knots, (knots[0] + knots[-1]) / 2 - 1))
    if not isinstance(choice, Smooth) or (spare := knots[-1] - knots[half]) < _FEWEST_SPARE:
        return least
    return float(np.fmax(least, 2 * (logliks[-1] - logliks[half]) / spare))
