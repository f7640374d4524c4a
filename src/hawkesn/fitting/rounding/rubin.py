"""Rubin's rule: one estimate and its error from fits to several draws of the hidden times."""

from typing import NamedTuple

import numpy as np

from hawkesn.numerics.arrays import Floats


class Pooled(NamedTuple):
    """An entry for each parameter."""

    centre: Floats
    error: Floats
    freedom: Floats  # the degrees of Student's law, as few draws leave the error itself unsure

    def reach(self, level: float) -> Floats:
        """Half the width of the interval."""
        from scipy.special import stdtrit

        return stdtrit(np.minimum(self.freedom, 1e9), (1 + level) / 2) * self.error


def pool(points: Floats, errors: Floats) -> Pooled:
    """Both have a row for each draw, on a scale where estimates are near normal, such as logs."""
    draws = len(points)
    within = np.mean(np.square(errors), axis=0)
    between = (1 + 1 / draws) * np.var(points, axis=0, ddof=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        freedom = (draws - 1) * (1 + within / between) ** 2
    return Pooled(np.mean(points, axis=0), np.sqrt(within + between), freedom)
