"""The branching factor under the observed marks, for many sets of parameters at once.

With types it is the spectral radius of the branching matrix, where each parent's type has its own
marks. A rate that varies is taken at its mean.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from hawkesn.likelihood.observation import Observation
from hawkesn.links import spectral_radius, times_scales, unit_areas
from hawkesn.model import Columns
from hawkesn.numerics.arrays import Floats

# A kernel of infinite area has no finite R, so for the prior its offspring count up to this many
# spans instead.
_HORIZON_SPANS = 1000
_DEGREE = 40


class Branching:
    def __init__(self, observation: Observation) -> None:
        self._model = model = observation.model
        self.span = float((observation.cascades.durations - observation.firsts).max()) or 1.0
        self._log_mean_weights = []
        typical = observation.is_typical
        for parent in range(model.type_count if model.marked else 0):
            own = observation.type_codes == parent
            # A type may be that of first posts alone.
            chosen = own & typical if (own & typical).any() or not model.types else own
            self._log_mean_weights.append(_log_mean_weight(observation.log_marks[chosen]))

    def per_scale(self, params: Columns, lag: float = math.inf) -> Floats:
        """Offspring up to `lag` at a kappa or beta of 1: by parent's type, child's type and set.

        An axis along which they do not differ has the length 1.
        """
        areas = unit_areas(self._model, params, lag)
        if not self._model.marked:
            return areas
        powers = self._model.mark_power(params)
        return areas * np.exp([[log_mean(powers)] for log_mean in self._log_mean_weights])

    def with_finite(self, params: Columns) -> tuple[Floats, Floats]:
        """`per_scale`; and the same, but finite, for the prior."""
        whole = self.per_scale(params)
        if np.isfinite(whole).all():
            return whole, whole
        within_horizon = self.per_scale(params, _HORIZON_SPANS * self.span)
        return whole, np.where(np.isfinite(whole), whole, within_horizon)

    def matrices(self, params: Columns) -> Floats:
        return times_scales(self._model.link_scales(params), self.per_scale(params))

    def of(self, params: Columns) -> Floats:
        return spectral_radius(self.matrices(params))


def _log_mean_weight(log_marks: Floats) -> Callable[[Floats], Floats]:
    """The log of the mean of m^rho, as a function of rho."""
    distinct, counts = np.unique(log_marks if len(log_marks) else [0.0], return_counts=True)

    def exactly(powers: Floats) -> Floats:
        return np.log([counts @ np.exp(rho * distinct) / counts.sum() for rho in powers])

    @cache
    def polynomial(highest: int) -> np.polynomial.Chebyshev:
        """The function is smooth, so this gives it to rounding."""
        return np.polynomial.Chebyshev.interpolate(exactly, _DEGREE, (0, highest))

    def anywhere(powers: Floats) -> Floats:
        if len(powers) <= _DEGREE or not np.isfinite(powers).all():
            return exactly(powers)
        return polynomial(max(math.ceil(powers.max()), 1))(powers)

    return (lambda powers: powers * distinct[0]) if len(distinct) == 1 else anywhere
