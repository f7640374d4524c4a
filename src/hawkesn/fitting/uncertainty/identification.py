"""Whether the data determine a fit's branching factor, so that its maximum can be trusted."""

import numpy as np
from numpy.typing import NDArray

from hawkesn.fitting.fits import Fits
from hawkesn.fitting.uncertainty.curvature import Curvature
from hawkesn.fitting.uncertainty.weights import WeightCurvature, curvature_of

# A standard error of the log of the branching factor. Its 95% interval then spans a factor of
# 2.7, over which the likelihood is seldom near quadratic.
WEAK = 0.25
# A fit needs no closer look if a rough error is below this share of that, and if its branching
# factor is at most this: about its inverse of all the offspring were then observed.
_CLEAR, _MOSTLY_OBSERVED = 0.8, 1.25
# In roots of the number of weights.
_MANY_ABSENT = 2


def can_vary(fits: Fits) -> bool:
    """Whether any free parameter enters the branching factor."""
    model = fits.model
    return not {*model.scale_names, *model.shape, model.mark_name}.isdisjoint(fits.problem.free)


def many_absent_links(fits: Fits) -> NDArray[np.bool_]:
    """For each group: whether noise in absent links raises the maximum by well over its error.

    About as many of them end above zero as at it, each by 0.8 of its own error on average.
    """
    model = fits.model
    if not model.types and model.edges is None:
        return np.zeros(len(fits), dtype=bool)
    free = [name for name in model.scale_names if name not in fits.problem.fixed]
    zeros = np.sum([fits.estimates.params[name] == 0 for name in free], axis=0)
    return fits.usable & (zeros > _MANY_ABSENT * np.sqrt(len(free)))


def is_weak(fits: Fits, curvature: Curvature | WeightCurvature, group: int = 0) -> bool:
    """The curvature cannot see past a bound, so a kernel that rests on one counts as weak."""
    kernel = (fits.model.scale, *fits.model.shape, "branching_factor")
    # Among many links some are absent, and the shapes of those are anything.
    on_bound = not fits.model.pairs and any(name in kernel for name in fits.on_bound(group))
    return on_bound or not curvature.branching_spread <= WEAK


def weakly_identified(fits: Fits) -> NDArray[np.bool_]:
    """For each group. Most are settled at a glance, as a curvature costs about as much as a fit."""
    problem = fits.problem
    model = fits.model
    branching = fits.branching_observed
    if not model.shape or not can_vary(fits):
        return np.zeros(len(fits), dtype=bool)
    doubted = branching >= 0
    weak = ~fits.usable | (branching == np.inf)
    if not model.finite and not model.sir and not model.scale_basis:
        # The count alone leaves an error of one over its root. A branching factor above 1 magnifies
        # that, as it rests on the unobserved part of the kernel. So does one below 1 that is a
        # share of a stream.
        bearable = WEAK * np.sqrt(fits.estimates.scored)
        lowest = branching * bearable
        clear = (_CLEAR * lowest > 1) & (
            branching < np.minimum(_CLEAR * bearable, _MOSTLY_OBSERVED)
        )
        if not np.count_nonzero(doubted := doubted & (weak | ~clear)):
            return doubted
        weak |= (np.maximum(branching, 1) > bearable) | (model.background & (lowest < 1))
    elif "N" in problem.free and not model.scores_recoveries:
        # On the ridge of one cascade the maximum can look sharp, and yet be far from the mass.
        free_shape = any(name in problem.free for name in model.shape)
        weak |= free_shape & (problem.members == 1)
    for group in np.flatnonzero(doubted & ~weak).tolist():
        weak[group] = is_weak(fits, curvature_of(fits, group, rounding=False), group)
    return weak & doubted
