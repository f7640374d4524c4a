"""What a fit expects of one cascade: its intensity, and the count in each period."""

import math
from dataclasses import dataclass

import numpy as np

from hawkesn.cascade import Cascades
from hawkesn.fitting.applied import model_for, observed_under
from hawkesn.fitting.result import Fit, fits_of
from hawkesn.fitting.rounding.bins import observe_rounded, resolution_of
from hawkesn.fitting.rounding.estimate import drawn_times
from hawkesn.likelihood.choice import likelihood_of
from hawkesn.likelihood.observation import Observation
from hawkesn.model import Params
from hawkesn.numerics.arrays import Floats

# Gauss-Legendre nodes for a stretch with no event. A kernel may be far shorter than the stretch,
# so they are raised to a power, which crowds them towards its start.
_NODES, _CROWDING = 16, 4


class FittedCascade:
    """A cascade under a fit, on the clock of its recorded times.

    Up to `window_end` this is the fit's own likelihood. Later events excite it just the same,
    though the fit did not use them.
    """

    def __init__(self, fit: Fit, one: Cascades) -> None:
        params = fit.estimated_params()
        self._observed = _History(observed_under(fit, one), params)
        self.model = self._observed.observation.model
        self.window_end = self._observed.end
        self.has_later_events = len(self._observed.times) < len(one.times)
        self._whole = _whole_history(fit, one) if self.has_later_events else self._observed

    @property
    def times(self) -> Floats:
        """Where the intensity jumps. For rounded times, these are drawn ones."""
        later = self._whole.times[len(self._observed.times) :]
        return np.append(self._observed.times, later)

    def intensity(self, times: Floats) -> Floats:
        rates = self._observed.intensity(times)
        if self.has_later_events:
            later = times > self.window_end
            rates[later] = self._whole.intensity(times[later])
        return rates

    def expected_counts(self, edges: Floats) -> Floats:
        """The integral of the intensity over each period."""
        counts = np.diff(self._observed.compensator(edges))
        if self.has_later_events:
            later = (edges[:-1] + edges[1:]) / 2 > self.window_end
            counts[later] = np.diff(self._whole.compensator(edges))[later]
        return counts


@dataclass(frozen=True)
class _History:
    """One cascade at exact times. From `exhausted` on, it has had more events than N allows."""

    observation: Observation
    params: Params
    exhausted: float = math.inf

    @property
    def shift(self) -> float:
        shifts = self.observation.shifts
        return 0.0 if shifts is None else float(shifts[0])

    @property
    def times(self) -> Floats:
        return self.observation.cascades.times + self.shift

    @property
    def end(self) -> float:
        return float(self.observation.ends[0]) + self.shift

    def intensity(self, times: Floats) -> Floats:
        moments = np.maximum(times - self.shift, 0.0)
        rates = likelihood_of(self.observation).intensity(self.params, moments)
        return np.where(times > self.exhausted, 0.0, rates)

    def compensator(self, edges: Floats) -> Floats:
        """The integral of the intensity up to each of the rising `edges`.

        The residuals give it at each event. Quadrature adds the stretch since then, which is free
        of jumps.
        """
        increments = np.zeros(len(self.times))
        residuals = likelihood_of(self.observation).residuals(self.params)
        increments[self.observation.is_scored] = residuals
        at_events = np.append(0.0, np.cumsum(increments))
        earlier = np.searchsorted(self.times, edges)
        since = np.append(self.shift, self.times)[earlier]
        lengths = np.maximum(np.minimum(edges, self.exhausted) - since, 0.0)

        nodes, weights = np.polynomial.legendre.leggauss(_NODES)
        shares = (nodes + 1) / 2
        weights = weights / 2 * _CROWDING * shares ** (_CROWDING - 1)
        moments = since[:, None] + lengths[:, None] * shares**_CROWDING
        rates = self.intensity(moments.ravel()).reshape(moments.shape)
        # Far into a quiet tail, the quadrature's error may exceed what is left to add.
        return np.maximum.accumulate(at_events[earlier] + lengths * (rates @ weights))


def _whole_history(fit: Fit, one: Cascades) -> _History:
    """All the events, as far as the fit's population has room for them."""
    model, params, options = model_for(fit, one), fit.params, fits_of(fit).problem.options
    resolution = resolution_of(one, options.resolution)
    room = int(min(model.population(params), len(one.times)))
    exhausted = one.times[room] + resolution if room < len(one.times) else math.inf
    observation = observe_rounded(one.first(room), model, None, resolution, joint=True)
    if resolution:
        observation = drawn_times(observation, resolution, params, options.seed)[0]
    return _History(observation, params, exhausted)
