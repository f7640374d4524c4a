"""The likelihood of Hawkes and HawkesN, under their own parameters or under SIR's."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from hawkesn.likelihood.base import Likelihood
from hawkesn.likelihood.fast.events import EXPONENT
from hawkesn.likelihood.fast.shapes import to_shapes
from hawkesn.likelihood.hawkes.intensity import intensity
from hawkesn.likelihood.hawkes.linear_form import LinearForm
from hawkesn.likelihood.hawkes.residuals import residuals_each
from hawkesn.likelihood.hawkes.sums import ShapeSums
from hawkesn.likelihood.observation import Observation
from hawkesn.likelihood.search.any_kernel import search_directly
from hawkesn.likelihood.search.fast_kernels import search_fast
from hawkesn.model import Columns, Params
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.parameters.optimiser import Optima, Optimum, by_simplex
from hawkesn.parameters.space import ParameterSpace, Spaces, row_of

# Past this exponent the mixture's weights lose digits. No default search goes near it.
_STEEPEST_MIXTURE = 1e5


class _Linear(Likelihood):
    """What the two namings share."""

    def __call__(self, params: Params) -> float:
        values = self.model.to_hawkes(params)
        model = self._hawkes.model
        if model.kernel.form and to_shapes(model, values)[EXPONENT] >= _STEEPEST_MIXTURE:
            return ShapeSums(self._hawkes, derivatives=0).value(values)
        return self._sums.value(values)

    def log_exposure(self, params: Params) -> float:
        unit = self.model.to_hawkes({**params, self.model.scale: 1.0})
        self._sums.set_shape(unit)
        return self._sums.log_exposure(self.model.population(params)) + math.log(unit["kappa"])

    def linear_form(self) -> LinearForm:
        return LinearForm(self.model, self._sums)

    def residuals(self, params: Params) -> Floats:
        count = len(self.observation.ends)
        values = self.model.to_hawkes(params)
        return residuals_each(self._hawkes, {name: np.full(count, values[name]) for name in values})

    def intensity(self, params: Params, times: Floats) -> Floats:
        return intensity(self.observation.cascades[0], self.model, params, times)

    @cached_property
    def _hawkes(self) -> Observation:
        return self.observation.under(self.model.hawkes)

    @cached_property
    def _sums(self) -> ShapeSums:
        return ShapeSums(self._hawkes)


class HawkesLikelihood(_Linear):
    """Its search is global and takes many groups at once, so it has no use for a start."""

    def _search(self, space: ParameterSpace, start: Params | None) -> Optimum:
        found = self.maximise_each(self.observation, self.observation.jointly, Spaces.only(space))
        return Optimum(row_of(found.params, 0), float(found.loglik[0]), bool(found.converged[0]))

    @classmethod
    def maximise_each(
        cls, observation: Observation, groups: Ints, spaces: Spaces, starts: Columns | None = None
    ) -> Optima:
        search = search_fast if observation.model.kernel.form else search_directly
        return search(observation, groups, spaces)

    @classmethod
    def evaluate_each(cls, observation: Observation, groups: Ints, params: Columns) -> Floats:
        held = Spaces(dict(params), dict(params), floors={})
        return cls.maximise_each(observation, groups, held).loglik

    @classmethod
    def residuals_each(cls, observation: Observation, params: Columns) -> Floats:
        return residuals_each(observation, params)


class HawkesAsSIR(_Linear):
    """The paper's stand-in for SIR: HawkesN's likelihood of the infections, with beta = phi(0)."""

    def _search(self, space: ParameterSpace, start: Params | None) -> Optimum:
        found = HawkesLikelihood(self._hawkes)._search(self._hawkes_space(space), None)
        params = self.model.to_sir(found.params)
        beta = params["beta"]
        if math.isnan(beta) or space.low["beta"] <= beta <= space.high["beta"]:
            return found._replace(params=params)
        # A limit on beta is no box in kappa and the shape, so the search goes on in SIR's terms.
        return by_simplex(self, space, params | {"beta": space.clip("beta", beta)})

    def _hawkes_space(self, space: ParameterSpace) -> ParameterSpace:
        """`space` under the kernel's own names, with kappa free."""
        names = dict(zip(self._hawkes.model.parameter_names(), space.low, strict=True))
        return replace(
            space,
            low={name: space.low[own] for name, own in names.items()} | {"kappa": 0.0},
            high={name: space.high[own] for name, own in names.items()} | {"kappa": math.inf},
            scales={name: space.scales[own] for name, own in names.items()},
        )
