"""The SIR likelihood where recoveries are observed.

It is the sum of two parts that share no parameter: the infections (beta, rho and N) and the
recoveries (the kernel's shape). Someone is infectious after their infection, up to and including
their recovery.
"""

import math
from dataclasses import replace

import numpy as np

from hawkesn.cascade import Cascades, offsets_of
from hawkesn.errors import InputError
from hawkesn.likelihood.observation import Observation
from hawkesn.sir.latent import has_exact_likelihood
from hawkesn.sir.search import Axes, Optimum, Params, climb

_TRIALS_PER_NUMBER = 64


class ObservedLikelihood:
    def __init__(self, seen: Observation) -> None:
        self.seen, self.model = seen, seen.model
        cascades = seen.cascades
        if cascades.recoveries is None:
            raise InputError('`method="observed"` needs the recoveries of every outbreak')
        cases = len(cascades.times)
        self.outbreak = np.repeat(np.arange(len(cascades)), cascades.sizes)
        self.rank = np.arange(cases) - cascades.offsets[self.outbreak]
        exits = np.minimum(cascades.recoveries, seen.ends[self.outbreak])
        self._refuse(np.isinf(exits), "never recovers, so `until` must be finite")
        recovered = cascades.recoveries == exits
        self.periods = (exits - cascades.times)[recovered]
        self.censored = (exits - cascades.times)[~recovered]

        # One timeline of entries and exits. The sort is stable, so entries come first in a tie.
        stamps = np.concatenate((cascades.times, exits))
        order = np.lexsort((stamps, np.tile(self.outbreak, 2)))
        self.stamps, self.case, entries = stamps[order], order % cases, order < cases
        self.signs = np.where(entries, 1.0, -1.0)
        infectious = np.cumsum(self.signs)
        self.spans = np.where(infectious > 0, np.diff(self.stamps, append=0.0), 0.0)
        self.infected = np.cumsum(entries) - cascades.offsets[self.outbreak[self.case]]
        # The step just before each case's time stamp: those tied with it cannot have infected it.
        is_new = np.diff(self.stamps, prepend=-1.0) != 0
        before = np.maximum.accumulate(np.where(is_new, np.arange(2 * cases), 0))[entries] - 1
        scored = cascades.times > 0
        unseen = "exact" if has_exact_likelihood(self.model) else "filter"
        self._refuse(
            scored & (infectious[before] == 0),
            "falls ill when nobody is infectious, which is impossible under SIR. The end of "
            "an illness is often not the end of infectiousness: to fit the infections alone, set "
            f'`method="{unseen}"`. Or leave the '
            "case out, or set an earlier `until`",
        )
        self.before, self.scored_ranks = before[scored], self.rank[scored]

    def __call__(self, params: Params) -> float:
        return self._infections(params, params["beta"], params["beta"])[0] + self._recoveries(
            params
        )

    @property
    def timeline(self) -> Observation:
        """Infections and recoveries together, which set the time scales worth searching."""
        cascades = self.seen.cascades
        events = Cascades(self.stamps, offsets_of(2 * cascades.sizes), cascades.names)
        return replace(self.seen, cascades=events, ends=events.durations)

    def maximise(self, axes: Axes) -> Optimum:
        def profile(params: Params) -> tuple[float, float]:
            return self._infections(params, axes.low["beta"], axes.high["beta"])

        guesses = {"rho": 0.3, "N": 1.5 * float(self.seen.cascades.sizes.max())}
        guesses |= self.model.kernel.typical_values()
        start = {name: axes.clip(name, guesses.get(name, 1.0)) for name in axes.low}
        _, spread = climb(lambda params: profile(params)[0], axes, axes.free(["rho", "N"]), start)
        shape = axes.free(self.model.kernel.parameters)
        start = max(self._trials(axes, shape, spread.params), key=self._recoveries)
        _, law = climb(self._recoveries, axes, shape, start)
        return Optimum(
            law.params | {"beta": profile(law.params)[1]}, spread.converged and law.converged
        )

    def refine(self, axes: Axes, start: Params) -> Optimum:
        return self.maximise(axes)

    def _infections(self, params: Params, least: float, most: float) -> tuple[float, float]:
        """The infections' part at the best beta between two limits, and that beta."""
        weights = np.exp(params.get("rho", 0.0) * self.seen.log_marks)
        # What rounding leaves of a heavy spreader must not outweigh a light one.
        pressure = np.cumsum(self.signs * weights[self.case], dtype=np.longdouble).astype(float)
        population, count = params.get("N", math.inf), len(self.before)
        exposure = float((pressure * self.spans) @ (1 - self.infected / population))
        beta = min(max(count / exposure if exposure > 0 else math.inf, least), most)
        with np.errstate(divide="ignore"):
            rates = np.log(beta * pressure[self.before] * (1 - self.scored_ranks / population))
        return float(rates.sum()) - beta * exposure, beta

    def _recoveries(self, params: Params) -> float:
        curve = self.model.curve({**params, "kappa": 1.0})
        with np.errstate(all="ignore"):
            ended = curve.log_survival(self.periods) + np.log(curve.hazard(self.periods))
            value = float(ended.sum() + curve.log_survival(self.censored).sum())
        # NaN comes from a period beyond the law's support, or a kernel that rises there.
        return value if value < math.inf else -math.inf

    def _trials(self, axes: Axes, names: list[str], start: Params) -> list[Params]:
        if not names:
            return [start]
        from scipy.stats import qmc

        low, high = np.array([axes.ends(name) for name in names]).T
        shares = qmc.Halton(len(names), scramble=False).random(_TRIALS_PER_NUMBER * len(names))
        return [start, *(axes.moved(start, names, low + share * (high - low)) for share in shares)]

    def _refuse(self, bad: np.ndarray, cause: str) -> None:
        if not bad.any():
            return
        cascades, case = self.seen.cascades, int(bad.argmax())
        who = f"number {self.rank[case] + 1}" if cascades.users is None else cascades.users[case]
        where = f" of outbreak {cascades.names[self.outbreak[case]]}" if len(cascades) > 1 else ""
        others = f" (one of {bad.sum():,} such cases)" if bad.sum() > 1 else ""
        time = f"{cascades.times[case]:g}{cascades.unit or ''}"
        raise InputError(f"case {who}{where}{others}, infected {time} after the first, {cause}")
