"""The SIR likelihood where recoveries are observed.

It is the sum of two parts that share no parameter: the infections (beta, rho, N and mu) and the
recoveries (the kernel's shape). Someone is infectious after their infection, up to and including
their recovery.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hawkesn.cascade import Cascades, offsets_of
from hawkesn.errors import InputError
from hawkesn.likelihood.observation import Observation
from hawkesn.likelihood.ranges import default_spaces
from hawkesn.likelihood.sir.exact import has_exact_likelihood
from hawkesn.likelihood.sir.outbreak import OutbreakLikelihood, Trace
from hawkesn.model import Params
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.parameters.constraints import Constraints
from hawkesn.parameters.optimiser import Optimum, by_simplex
from hawkesn.parameters.space import ParameterSpace, Spaces

# A distribution with an end is impossible over much of its range, so the search scans for a start.
_TRIALS_PER_PARAMETER = 64


class ObservedLikelihood(OutbreakLikelihood):
    def __init__(self, observation: Observation) -> None:
        super().__init__(observation)
        cascades = self.outbreaks.cascades
        cases = len(cascades.times)
        self.outbreak = np.repeat(np.arange(len(cascades)), cascades.sizes)
        self.rank = np.arange(cases) - cascades.offsets[self.outbreak]
        exits = _exits(self.outbreaks)
        self._refuse(np.isinf(exits), "never recovers, so `until` must be finite")
        recovered = cascades.recoveries == exits
        self.periods = (exits - cascades.times)[recovered]
        self.censored = (exits - cascades.times)[~recovered]

        # One timeline of entries and exits. The sort is stable, so entries come first in a tie.
        stamps = np.concatenate((cascades.times, exits))
        order = np.lexsort((stamps, np.tile(self.outbreak, 2)))
        stamps = stamps[order]
        is_entry = order < cases
        self.case = order % cases
        self.signs = np.where(is_entry, 1.0, -1.0)
        infectious = np.cumsum(self.signs)
        self.spans = np.where(infectious > 0, np.diff(stamps, append=0.0), 0.0)
        self.infected = np.cumsum(is_entry) - cascades.offsets[self.outbreak[self.case]]
        # The step just before each case's time stamp: those tied with it cannot have infected it.
        is_new = np.diff(stamps, prepend=-1.0) != 0
        before = np.maximum.accumulate(np.where(is_new, np.arange(2 * cases), 0))[is_entry] - 1
        scored = cascades.times > 0
        if not self.model.background:
            self._refuse_orphans(scored & (infectious[before] == 0))
        self.before = before[scored]
        self.scored_ranks = self.rank[scored]

    def _given_first_cases(self, params: Params) -> float:
        return self._infections(params)[0] + self._recoveries(params)

    def _search(self, space: ParameterSpace, start: Params | None) -> Optimum:
        model = self.model
        cascades = self.outbreaks.cascades
        guesses = {"rho": 0.3, "N": 1.5 * float(cascades.sizes.max()), **model.typical_shape()}
        if model.background:
            # Half of the cases from each source.
            half = self.observation.scored.sum() / 2
            guesses["mu"] = half / self.observation.ends.sum()
            guesses["beta"] = half / max(self.periods.sum() + self.censored.sum(), 1e-100)
        guess = {name: space.clip(name, guesses.get(name, 1.0)) for name in space.low}
        spread = self._search_infections(space, guess)
        shape = space.free(model.shape)
        best_trial = max(self._trials(space, shape, spread.params), key=self._recoveries)
        recovery = by_simplex(self._recoveries, space, best_trial, shape)
        converged = spread.converged and recovery.converged
        return Optimum(recovery.params, spread.loglik + recovery.loglik, converged)

    def _search_infections(self, space: ParameterSpace, start: Params) -> Optimum:
        if self.model.background:
            names = [name for name in start if name not in self.model.shape]
            return by_simplex(
                lambda x: self._infections(x)[0] + self._first_cases(x), space, start, names
            )
        # Without a background rate, the best beta has a closed form.
        limits = space.low["beta"], space.high["beta"]
        found = by_simplex(lambda x: self._infections(x, limits)[0], space, start, ["rho", "N"])
        beta = self._infections(found.params, limits)[1]
        return found._replace(params=found.params | {"beta": beta})

    def _infections(
        self, params: Params, limits: tuple[float, float] | None = None
    ) -> tuple[float, float]:
        """The infections' part, and its beta: the best within `limits`, if those are given."""
        model = self.model
        beta = params["beta"]
        population = model.population(params)
        mu = model.background_rate(params)
        weights = np.exp(model.mark_power(params) * self.outbreaks.log_marks)
        # What rounding leaves of a heavy spreader must not outweigh a light one.
        pressure = np.cumsum(self.signs * weights[self.case], dtype=np.longdouble).astype(float)
        exposure = float((pressure * self.spans) @ (1 - self.infected / population))
        if limits:
            best = len(self.before) / exposure if exposure > 0 else math.inf
            beta = min(max(best, limits[0]), limits[1])
        rates = mu + beta * np.maximum(pressure[self.before], 0.0)
        with np.errstate(divide="ignore"):
            loglik = float(np.log(rates * (1 - self.scored_ranks / population)).sum())
        if mu:
            ends = self.outbreaks.ends
            times = self.outbreaks.cascades.times
            loglik -= mu * float(ends.sum() - (ends[self.outbreak] - times).sum() / population)
        return loglik - beta * exposure, beta

    def _recoveries(self, params: Params) -> float:
        curve = self.model.unit_curve(params)
        with np.errstate(all="ignore"):
            ended = curve.log_survival(self.periods) + np.log(curve.hazard(self.periods))
            value = float(ended.sum() + curve.log_survival(self.censored).sum())
        # NaN comes from a period beyond the distribution's support, or a kernel that rises there.
        return value if value < math.inf else -math.inf

    def _trace(
        self, params: Params, outbreak: int, moments: Floats, is_case: NDArray[np.bool_]
    ) -> Trace:
        model = self.model
        cascade = self.outbreaks.cascades[outbreak]
        assert cascade.recoveries is not None
        weights = model.weights(cascade, params)
        by_exit = np.argsort(cascade.recoveries)
        exits = cascade.recoveries[by_exit]
        entered = np.append(0, np.cumsum(weights, dtype=np.longdouble))
        left = np.append(0, np.cumsum(weights[by_exit], dtype=np.longdouble))
        # The intensity is constant up to each of these from the one before.
        steps = np.unique(np.concatenate((moments, exits[exits < moments[-1]])))
        infected = np.searchsorted(cascade.times, steps)
        pressure = np.maximum(entered[infected] - left[np.searchsorted(exits, steps)], 0)
        susceptible = np.maximum(1 - infected / model.population(params), 0)
        rates = (model.background_rate(params) + params["beta"] * pressure) * susceptible
        compensator = np.cumsum(rates * np.diff(steps, prepend=0.0))
        at = np.searchsorted(steps, moments)
        return Trace(np.diff(compensator[at], prepend=0).astype(float), rates[at].astype(float))

    def _trials(self, space: ParameterSpace, names: list[str], start: Params) -> list[Params]:
        if not names:
            return [start]
        from scipy.stats import qmc

        low, high = space.box(names).T
        shares = qmc.Halton(len(names), scramble=False).random(_TRIALS_PER_PARAMETER * len(names))
        return [start, *(space.moved(start, names, low + share * (high - low)) for share in shares)]

    def _refuse_orphans(self, orphans: NDArray[np.bool_]) -> None:
        latent = "exact" if has_exact_likelihood(self.model) else "filter"
        self._refuse(
            orphans,
            "falls ill when nobody is infectious, which is impossible under SIR. The end of an "
            "illness is often not the end of infectiousness: to fit the infections alone, set "
            f'`method="{latent}"`. Or leave the case out, or set an earlier `until`',
        )

    def _refuse(self, bad: NDArray[np.bool_], cause: str) -> None:
        if not bad.any():
            return
        cascades = self.outbreaks.cascades
        case = int(bad.argmax())
        who = f"number {self.rank[case] + 1}" if cascades.users is None else cascades.users[case]
        where = f" of outbreak {cascades.names[self.outbreak[case]]}" if len(cascades) > 1 else ""
        others = f" (one of {bad.sum():,} such cases)" if bad.sum() > 1 else ""
        time = f"{cascades.times[case]:g}{cascades.unit or ''}"
        raise InputError(f"case {who}{where}{others}, infected {time} after the first, {cause}")

    @classmethod
    def timeline(cls, observation: Observation) -> Observation:
        cascades = observation.cascades
        exits = _exits(observation)
        stamps = np.concatenate((cascades.times, np.where(exits < np.inf, exits, cascades.times)))
        outbreaks = np.tile(np.repeat(np.arange(len(cascades)), cascades.sizes), 2)
        stamps = stamps[np.lexsort((stamps, outbreaks))]
        events = Cascades(stamps, offsets_of(2 * cascades.sizes), cascades.names)
        return replace(observation, cascades=events, ends=events.durations)

    @classmethod
    def spaces(cls, observation: Observation, groups: Ints, constraints: Constraints) -> Spaces:
        """Infections and recoveries together set the time scales worth searching."""
        spaces = super().spaces(observation, groups, constraints)
        wider = default_spaces(cls.timeline(observation), groups, constraints)
        for name in observation.model.shape:
            spaces.low[name] = wider.low[name]
            spaces.high[name] = wider.high[name]
        return spaces

    @classmethod
    def count_data(cls, observation: Observation) -> Ints:
        cascades = observation.cascades
        exits = _exits(observation)
        recovered = (cascades.recoveries == exits) & (exits < np.inf)
        recoveries = np.add.reduceat(recovered, cascades.offsets[:-1], dtype=np.int64)
        return observation.scored + recoveries

    @classmethod
    def load(cls, observation: Observation) -> Floats:
        return np.zeros(len(observation.ends))


def _exits(observation: Observation) -> Floats:
    """When each case recovers, or else the window closes."""
    cascades = observation.cascades
    assert cascades.recoveries is not None
    return np.minimum(cascades.recoveries, np.repeat(observation.ends, cascades.sizes))
