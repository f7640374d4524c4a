"""The SIR likelihood where recoveries are observed.

It is the sum of two parts that share no parameter: the infections (beta, rho, N and mu) and the
recoveries (the kernel's shape). Someone is infectious after their infection, up to and including
their recovery. A case from before the window counts only from its opening on, given that it is
still infectious then.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hawkesn.cascade import Cascades, offsets_of
from hawkesn.errors import InputError
from hawkesn.likelihood.observation import Observation
from hawkesn.likelihood.ranges import default_spaces
from hawkesn.likelihood.sir.exact import has_exact_likelihood
from hawkesn.likelihood.sir.outbreak import OutbreakLikelihood, Trace
from hawkesn.likelihood.sir.weights import by_weight
from hawkesn.likelihood.timeline import Timeline
from hawkesn.model import Params
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.parameters.constraints import Constraints
from hawkesn.parameters.optimiser import Optimum, by_simplex
from hawkesn.parameters.space import ParameterSpace, Spaces

# A distribution with an end is impossible over much of its range, so the search scans for a start.
_TRIALS_PER_PARAMETER = 64


class _Exposure(NamedTuple):
    """The integral of a quantity times S/N under each cell of a rate is `whole - used / N`."""

    whole: Floats
    used: Floats

    @staticmethod
    def of(line: Timeline, cells: Ints, integrals: Floats) -> "_Exposure":
        sums = (np.bincount(cells, values) for values in (integrals, integrals * line.infected))
        return _Exposure(*(one.astype(float) for one in sums))

    def at(self, levels: Floats, population: float) -> float:
        return float(levels[: len(self.whole)] @ (self.whole - self.used / population))


class ObservedLikelihood(OutbreakLikelihood):
    """Its timeline has a further moment for each case's exit."""

    def __init__(self, observation: Observation) -> None:
        super().__init__(observation)
        cascades = observation.cascades
        self.outbreak = np.repeat(np.arange(len(cascades)), cascades.sizes)
        exits = _exits(observation)
        self._refuse(np.isinf(exits), "never recovers, so `until` must be finite")
        counted = exits >= 0
        recovered = cascades.recoveries == exits
        self.periods = (exits - cascades.times)[counted & recovered]
        self.censored = (exits - cascades.times)[counted & ~recovered]
        self.ages_at_opening = -cascades.times[counted & (cascades.times < 0)]

        self.line = line = Timeline.of(observation, exits, self.outbreak)
        self.anyone = _infectious(line, line.extras, np.ones(len(exits))) > 0
        self.spans = np.where(self.anyone, line.spans, 0.0)
        self.scored = np.flatnonzero(line.is_scored)
        self.before = _before(line)[self.scored]
        if not self.model.background:
            orphans = observation.is_scored.copy()
            orphans[orphans] = ~self.anyone[self.before]
            self._refuse_orphans(orphans)
        self.ranks = line.infected[self.scored] - 1.0
        self._cells = line.scale_cells[self.scored], line.background_cells[self.scored]
        with np.errstate(invalid="ignore"):
            self._background = _Exposure.of(line, line.background_cells, line.spans)
        self._by_power: dict[float, tuple[Floats, Floats, _Exposure]] = {}

    def _loglik(self, params: Params) -> float:
        return self._infections(params)[0] + self._recoveries(params)

    def _search_constant(self, space: ParameterSpace, start: Params | None) -> Optimum:
        model = self.model
        guesses = {"rho": 0.3, "N": 1.5 * self._least_population, **model.typical_shape()}
        if model.background:
            # Half of the cases from each source.
            half = self.observation.scored.sum() / 2
            guesses["mu"] = half / self.observation.ends.sum()
            guesses["beta"] = half / max(self.periods.sum() + self.censored.sum(), 1e-100)
        guess = {name: space.clip(name, guesses.get(name, 1.0)) for name in space.low}
        return self._search_recoveries(space, self._search_infections(space, guess))

    def _weight_starts(self, space: ParameterSpace) -> list[Params]:
        """The log-likelihood is concave in the weights, but N can have a maximum at each end."""
        constant = self._constant_fit(space)
        return [constant, *(constant | {name: space.high[name]} for name in space.free(["N"]))]

    def _search_weights(self, space: ParameterSpace, start: Params) -> Optimum:
        shape = {name: space.clip(name, start[name]) for name in self.model.shape}
        return self._search_recoveries(space, super()._search_weights(space.holding(shape), start))

    def _search_recoveries(self, space: ParameterSpace, spread: Optimum) -> Optimum:
        """Complete the optimum of the infections' part."""
        shape = space.free(self.model.shape)
        best_trial = max(self._trials(space, shape, spread.params), key=self._recoveries)
        recovery = by_simplex(self._recoveries, space, best_trial, shape)
        converged = spread.converged and recovery.converged
        return Optimum(recovery.params, spread.loglik + recovery.loglik, converged)

    def _search_infections(self, space: ParameterSpace, start: Params) -> Optimum:
        if self.model.background:
            names = [name for name in start if name not in self.model.shape]
            return by_simplex(lambda x: self._infections(x)[0], space, start, names)
        # Without a background rate, the best beta has a closed form.
        limits = space.low["beta"], space.high["beta"]
        found = by_simplex(lambda x: self._infections(x, limits)[0], space, start, ["rho", "N"])
        beta = float(self._infections(found.params, limits)[1][0])
        return found._replace(params=found.params | {"beta": beta})

    def _infections(
        self, params: Params, limits: tuple[float, float] | None = None
    ) -> tuple[float, Floats, Floats]:
        """The infections' part, the levels of beta, and the rate at each scored case but for S/N.

        With `limits`, beta is the best constant within those.
        """
        scale, background = self.model.levels(params)
        population = self.model.population(params)
        _, at_cases, exposure = self._pressures(params)
        if limits:
            total = float(exposure.whole[0] - exposure.used[0] / population)
            best = len(self.scored) / total if total > 0 else math.inf
            scale = np.array([min(max(best, limits[0]), limits[1])])
        rates = scale[self._cells[0]] * at_cases
        loglik = -exposure.at(scale, population)
        if self.model.background and background.any():
            rates += background[self._cells[1]]
            loglik -= self._background.at(background, population)
        with np.errstate(divide="ignore"):
            return loglik + float(np.log(rates * (1 - self.ranks / population)).sum()), scale, rates

    def _with_gradient(self, params: Params) -> tuple[float, Params]:
        """Of the infections' part alone, which is all that the weights enter."""
        value, _, rates = self._infections(params)
        by_scale, by_background = np.zeros((2, len(self.spans)))
        with np.errstate(all="ignore"):
            by_scale[self.scored] = self._pressures(params)[1] / rates
            by_background[self.scored] = 1 / rates
            gradient = by_weight(self.line, by_scale, by_background) - self._exposures(params)
        return value, dict(zip(self.model.weight_names, gradient.tolist(), strict=True))

    def _exposures(self, params: Params) -> Floats:
        susceptible = self.line.susceptible(self.model.population(params))
        of_scale = self._pressures(params)[0] * self.spans * susceptible
        return by_weight(self.line, of_scale, self.line.spans * susceptible)

    def _pressures(self, params: Params) -> tuple[Floats, Floats, _Exposure]:
        """The weight of those infectious after each moment, at each scored case, and over time."""
        power = self.model.mark_power(params)
        if power not in self._by_power:
            line = self.line
            weights = np.exp(power * self.observation.log_marks)
            pressures = _infectious(line, line.extras, weights) * self.anyone
            exposure = _Exposure.of(line, line.scale_cells, pressures * self.spans)
            self._by_power = {power: (pressures, pressures[self.before], exposure)}
        return self._by_power[power]

    def _recoveries(self, params: Params) -> float:
        curve = self.model.unit_curve(params)
        with np.errstate(all="ignore"):
            ended = curve.log_survival(self.periods) + np.log(curve.hazard(self.periods))
            value = float(ended.sum() + curve.log_survival(self.censored).sum())
            if len(self.ages_at_opening):
                value -= float(curve.log_survival(self.ages_at_opening).sum())
        # NaN comes from a period beyond the distribution's support, or a kernel that rises there.
        return value if value < math.inf else -math.inf

    def _trace(self, params: Params, line: Timeline) -> Trace:
        weights = np.exp(self.model.mark_power(params) * line.observation.log_marks)
        exits = line.extras[: len(weights)]
        after = _infectious(line, exits, weights) * (_infectious(line, exits, weights**0) > 0)
        scale, background = line.levels(params)
        rates = (background + scale * after) * line.susceptible(self.model.population(params))
        return Trace(rates * np.where(rates > 0, line.spans, 0.0), after[_before(line)])

    def _line_with(self, outbreak: Observation, times: Floats) -> Timeline:
        return Timeline.of(outbreak, np.append(_exits(outbreak), times))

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
            f'`method="{latent}"`. If it was infected elsewhere, flag it as `imported`. Or '
            "leave the case out, or set an earlier `until`",
        )

    def _refuse(self, bad: NDArray[np.bool_], cause: str) -> None:
        if not bad.any():
            return
        cascades = self.observation.cascades
        case = int(bad.argmax())
        first = cascades.offsets[self.outbreak[case]]
        who = f"number {case - first + 1}" if cascades.users is None else cascades.users[case]
        where = f" of outbreak {cascades.names[self.outbreak[case]]}" if len(cascades) > 1 else ""
        others = f" (one of {bad.sum():,} such cases)" if bad.sum() > 1 else ""
        time = f"{cascades.times[case] - cascades.times[first]:g}{cascades.unit or ''}"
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
        recovered = (cascades.recoveries == exits) & (exits >= 0) & (exits < np.inf)
        recoveries = np.add.reduceat(recovered, cascades.offsets[:-1], dtype=np.int64)
        return observation.scored + recoveries

    @classmethod
    def load(cls, observation: Observation) -> Floats:
        return np.zeros(len(observation.ends))


def _infectious(line: Timeline, exits: Ints, weights: Floats) -> Floats:
    """The weight of those infectious after each moment, where the cases leave at `exits`."""
    changes = np.zeros(len(line.times))
    changes[line.events] = weights
    changes[exits] = -weights
    # What rounding leaves of a heavy spreader must not outweigh a light one.
    return np.maximum(np.cumsum(changes, dtype=np.longdouble).astype(float), 0.0)


def _before(line: Timeline) -> Ints:
    """The moment just before each one's time stamp: cases tied with it cannot have infected it.

    Before an outbreak's first stamp comes the end of another, when nobody is infectious.
    """
    is_new = np.ones(len(line.times), dtype=bool)
    is_new[1:] = line.times[1:] != line.times[:-1]
    is_new[line.offsets[:-1]] = True
    return np.maximum.accumulate(np.where(is_new, np.arange(len(is_new)), 0)) - 1


def _exits(observation: Observation) -> Floats:
    """When each case recovers, or else the window closes."""
    cascades = observation.cascades
    assert cascades.recoveries is not None
    return np.minimum(cascades.recoveries, np.repeat(observation.ends, cascades.sizes))
