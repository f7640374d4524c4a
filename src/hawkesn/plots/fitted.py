"""What a fit expects of one cascade: its intensity, and the count in each period."""

import math
from dataclasses import dataclass

import numpy as np

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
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
    though the fit did not use them. If the model rules them out, all is NaN from there on.
    `recorded` has all the events, and says which are given.
    """

    def __init__(self, fit: Fit, one: Cascades) -> None:
        params = fit.estimated_params()
        self._observed = _History(observed_under(fit, one), params)
        self.model = self._observed.observation.model
        resolution = resolution_of(one, fits_of(fit).problem.options.resolution)
        self.recorded = observe_rounded(one, self.model, None, resolution, joint=True)
        self.window_end = self._observed.end
        self.has_later_events = len(self._observed.times) < len(one.times)
        self._whole = None
        if self.has_later_events:
            self._whole = _whole_history(fit, one, resolution)

    @property
    def times(self) -> Floats:
        """Where the intensity jumps. For rounded times, these are drawn ones."""
        if self._whole is None:
            return self._observed.times
        later = self._whole.times[len(self._observed.times) :]
        return np.append(self._observed.times, later)

    @property
    def changes(self) -> Floats:
        """Where a rate that varies takes a new value."""
        histories = filter(None, (self._observed, self._whole))
        return np.unique(np.concatenate([history.changes for history in histories]))

    def intensity(self, times: Floats) -> Floats:
        rates = self._observed.intensity(times)
        if self.has_later_events:
            later = times > self.window_end
            rates[later] = np.nan if self._whole is None else self._whole.intensity(times[later])
        return rates

    def expected_counts(self, edges: Floats) -> Floats:
        """The integral of the intensity over each period; NaN for those before the start."""
        counts = np.diff(self._observed.compensator(edges))
        middles = (edges[:-1] + edges[1:]) / 2
        counts[middles < 0] = np.nan
        if self.has_later_events:
            later = middles > self.window_end
            whole = np.nan if self._whole is None else np.diff(self._whole.compensator(edges))
            counts = np.where(later, whole, counts)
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

    @property
    def changes(self) -> Floats:
        edges = [grid.edges for grid in self.observation.grids() if grid]
        return np.concatenate([np.empty(0), *edges]) + self.shift

    def intensity(self, times: Floats) -> Floats:
        moments = np.maximum(times - self.shift, 0.0)
        rates = likelihood_of(self.observation).intensity(self.params, moments)
        return np.where(times > self.exhausted, 0.0, rates)

    def compensator(self, edges: Floats) -> Floats:
        """The integral of the intensity up to each of the rising `edges`.

        The residuals give it at each scored event. Quadrature adds the time since then, in
        stretches that end at each edge and wherever the intensity may jump.
        """
        scored = self.times[self.observation.is_scored]
        residuals = likelihood_of(self.observation).residuals(self.params)
        at_events = np.append(0.0, np.cumsum(residuals))

        ends = np.union1d(edges, self._jumps_before(edges, scored))
        earlier = np.searchsorted(scored, ends)
        last_events = np.append(self.shift + self.observation.opens[0], scored)[earlier]
        starts = np.maximum(last_events, np.append(-math.inf, ends[:-1]))
        areas = self._integrals(starts, np.minimum(ends, self.exhausted))
        totals = np.append(0.0, np.cumsum(areas))
        first_since_event = np.searchsorted(earlier, earlier)
        at_ends = at_events[earlier] + totals[1:] - totals[first_since_event]
        return at_ends[np.searchsorted(ends, edges)]

    def _jumps_before(self, edges: Floats, scored: Floats) -> Floats:
        """Given events, new rates and recoveries between an edge and the last scored event."""
        jumps = np.append(self.times[~self.observation.is_scored], self.changes)
        recoveries = self.observation.cascades.recoveries
        if recoveries is not None and self.observation.model.scores_recoveries:
            jumps = np.append(jumps, recoveries + self.shift)
        jumps = jumps[jumps < edges[-1]]
        return jumps[np.isin(np.searchsorted(scored, jumps), np.searchsorted(scored, edges))]

    def _integrals(self, starts: Floats, ends: Floats) -> Floats:
        nodes, weights = np.polynomial.legendre.leggauss(_NODES)
        shares = (nodes + 1) / 2
        weights = weights / 2 * _CROWDING * shares ** (_CROWDING - 1)
        lengths = np.maximum(ends - starts, 0.0)
        moments = starts[:, None] + lengths[:, None] * shares**_CROWDING
        rates = self.intensity(moments.ravel()).reshape(moments.shape)
        return lengths * (rates @ weights)


def _whole_history(fit: Fit, one: Cascades, resolution: float) -> _History | None:
    """All the events, as far as the fit's population has room for them."""
    model, params, options = model_for(fit, one), fit.params, fits_of(fit).problem.options
    used_up = np.cumsum(np.ones(len(one.times)) if one.imported is None else ~one.imported)
    room = int(np.searchsorted(used_up, model.population(params), side="right"))
    exhausted = one.times[room] + resolution if room < len(one.times) else math.inf
    observation = observe_rounded(one.first(room), model, None, resolution, joint=True)
    try:
        if resolution:
            observation = drawn_times(observation, resolution, params, options.seed)[0]
        likelihood_of(observation)
    except InputError:
        # Such as a case when nobody is infectious, which may be why the fit stopped earlier.
        return None
    return _History(observation, params, exhausted)
