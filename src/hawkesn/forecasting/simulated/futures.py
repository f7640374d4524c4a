"""Forecasts from a model: simulate on from the observed events, under its posterior."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hawkesn.cascade import Cascade
from hawkesn.fitting import status
from hawkesn.fitting.batch import Rows, run_batch
from hawkesn.fitting.diagnostics import diagnose
from hawkesn.fitting.diagnostics.findings import WHERE, Finding, is_quiet
from hawkesn.fitting.fits import Fits, solve_one
from hawkesn.fitting.problem import Problem
from hawkesn.fitting.result import Fit, fits_of, uncertainty_of
from hawkesn.fitting.rounding.estimate import drawn_times
from hawkesn.fitting.uncertainty.posterior import NoMass, Posterior, posterior_of
from hawkesn.forecasting.outlook import Outlook, tails
from hawkesn.forecasting.simulated.runs import Runs, run_until_steady
from hawkesn.forecasting.window import GUESSES
from hawkesn.likelihood.observation import Observation
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.seeds import stream
from hawkesn.simulation.continued import continued_sizes
from hawkesn.simulation.linked import has_links
from hawkesn.simulation.schedules import changes_after
from hawkesn.simulation.source import marks_to_come

# A small cascade has a wide and bent posterior, and each of its points is cheap.
_FEWEST_POINTS, _MOST_POINTS, _POINTS_TIMES_EVENTS = 150, 1200, 120_000
_QUICK_POINTS = 60
# The most events that one forecast may simulate. Final sizes need no times, and cost far less.
_TIMED_EVENTS, _UNTIMED_EVENTS = 30_000_000, 200_000_000
# A run of SIR also sets up its recoveries, and samples the unseen ones at a quadratic cost. These
# are worth so many events, and so many for each pair of cases.
_SETTING_UP, _SAMPLING = 2000, 0.02
# What an event costs more for each type.
_A_LINK = 0.25

NO_MORE_IMPORTS = "no_more_imports"
_ON_IMPORTS = (
    f"imported cases kept arriving{WHERE}, and the forecast assumes that no more will. If they go "
    "on, it is too low by them and by all that they cause. To forecast them too, do not flag "
    "them as imported, and give `background=True`"
)


@dataclass(frozen=True)
class Futures:
    """For each time ahead: an outlook, and a row of each cascade's share of capped runs.

    `new` has, for each of those and each cascade, the median of the events since the time before,
    and then the lower and the upper ends of their intervals.
    """

    outlooks: list[Outlook]
    capped_share: Floats
    new: Floats
    status: NDArray[Any]
    advice: NDArray[Any]


def simulate_futures(
    problem: Problem,
    aheads: Iterable[ArrayLike],
    levels: Sequence[float],
    *,
    fit: Fit | None = None,
    notes: Mapping[str, str] | None = None,
    cores: int | None = 1,
    steady: bool = True,
) -> Futures:
    """Each run draws parameters: from the posterior of `fit`, or else of the cascade's own fit.

    Each of `aheads`, which rise, is one time or one for each cascade. The same runs serve them all.
    `notes` is advice on all the rows.
    Without `steady` the runs are few: enough for an average over cascades, and not for one.
    """
    times = np.array([np.full(len(problem), ahead) for ahead in aheads], dtype=float)
    notes = dict(notes or {})
    if fit is not None and not is_quiet():
        notes = dict(zip(fit.advice_codes, fit.advice, strict=True)) | notes
    known = (
        None if fit is None else (fit, _for_forecasts(uncertainty_of(fit).posterior, fits_of(fit)))
    )
    work = _Forecaster(times, np.concatenate(tails(levels)), known, notes, steady)
    table = run_batch([(work, problem)], cores)
    # A row that failed has no numbers.
    blank = np.full((len(times), 4 + 4 * len(levels)), np.nan)
    made = np.array([row if isinstance(row, np.ndarray) else blank for row in table["made"]])
    sizes, new = np.split(made.swapaxes(0, 1), [3 + 2 * len(levels)], axis=2)
    outlooks = [
        Outlook.of(problem.events, rows[:, 1], rows[:, 2], *np.hsplit(rows[:, 3:], 2))
        for rows in sizes
    ]
    return Futures(
        outlooks, sizes[..., 0], new, table["status"].to_numpy(), table["advice"].to_numpy()
    )


@dataclass(frozen=True)
class _Forecaster:
    aheads: Floats  # a row for each horizon, and a column for each cascade
    ends: Floats  # the ranks of the intervals' ends
    known: tuple[Fit, Posterior] | None
    notes: Mapping[str, str]
    steady: bool

    def __call__(self, problem: Problem) -> Iterator[Rows]:
        for group in range(len(problem)):
            one = problem.take(np.array([group]))
            future, outcome, findings = (
                self._given(one, *self.known) if self.known else self._fitted(one)
            )
            made = self._sizes(one, future, self.aheads[:, one.positions[0]])
            codes = [finding.code for finding in findings]
            notes = [
                Finding(code, np.array([True]), text)
                for code, text in self.notes.items()
                if code not in codes
            ]
            if (one.observation.is_excited & ~one.observation.is_local).any():
                notes.append(Finding(NO_MORE_IMPORTS, np.array([True]), _ON_IMPORTS))
            yield Rows(pd.DataFrame({"made": [made], "status": outcome}), notes + findings)

    def _fitted(self, problem: Problem) -> "tuple[_Future | None, str, list[Finding]]":
        fits = solve_one(problem)
        # The fit chooses the knots of a rate that varies.
        model = fits.model
        outcome, findings = fits.estimates.status[0], [] if is_quiet() else diagnose(fits)
        if math.isnan(model.mean_scale(fits.params())):
            return None, outcome, findings
        points = _points(model, int(problem.events[0])) if self.steady else _QUICK_POINTS
        histories = [fits.observation]
        if fits.rounded:
            sampler = fits.rounded.sampler.copy()
            histories = [sampler.redraw(fits.params()) for _ in range(GUESSES)]
        try:
            posterior = _for_forecasts(posterior_of(fits, points), fits)
        except NoMass:
            return None, outcome, findings
        return _Future(histories, posterior, fits.observation), outcome, findings

    def _given(
        self, problem: Problem, fit: Fit, posterior: Posterior
    ) -> "tuple[_Future | None, str, list[Finding]]":
        names, sizes = problem.observation.model.population_names, problem.observation.type_sizes[0]
        if (possible := posterior.given_sizes(dict(zip(names, sizes, strict=False)))) is None:
            return None, status.IMPOSSIBLE, []
        histories = [problem.observation]
        if problem.resolution:
            medians = {name: possible.quantiles(name, [0.5])[0] for name in fit.params}
            seed = problem.options.seed
            histories = drawn_times(problem.observation, problem.resolution, medians, seed, GUESSES)
        return _Future(histories, possible, fits_of(fit).observation), fit.status, []

    def _sizes(self, problem: Problem, future: "_Future | None", aheads: Floats) -> Floats:
        """A row for each horizon: the capped share, the guess, median, ends and new events."""
        ends, name, seed = self.ends, problem.names[0], problem.options.seed
        if future is None or not aheads.any():
            run, budget = partial(_at_mean_rate, problem.observation, aheads), 0
        else:
            run = partial(future.run, aheads)
            budget = _UNTIMED_EVENTS if future.needs_no_times(aheads) else _TIMED_EVENTS
        rngs = stream(seed, "simulated forecast", name), stream(0, "close call", name)
        runs, beyond = run_until_steady(run, ends, self.steady * budget, *rngs)
        sizes = np.rint(runs.ends(ends))
        # The cap is a true lower end, but says nothing of how far a cascade may go.
        sizes[beyond & (ends > 0.5)] = math.inf
        new = runs.new_events(int(problem.events[0]), np.append(0.5, ends))
        return np.column_stack((runs.capped_share, runs.guess, runs.median, sizes, new))


def _for_forecasts(posterior: Posterior, fits: Fits) -> Posterior:
    """Or else a young outbreak would be forecast from populations of millions."""
    bounded = fits.problem.options.constraints.names
    names = fits.model.population_names if fits.model.finite and "N" not in bounded else []
    free = [name for name in names if name not in bounded]
    return posterior.with_falling_prior(free) if free else posterior


def _points(model: Model, events: int) -> int:
    if model.kernel.form is None:
        # Each shape of such a kernel needs its own table to be simulated from.
        return _FEWEST_POINTS
    return int(np.clip(_POINTS_TIMES_EVENTS // events, _FEWEST_POINTS, _MOST_POINTS))


class _Future:
    """The runs that go on from one cascade, or from each draw of its exact times.

    New events have the marks of the typical ones in `fitted`.
    """

    def __init__(
        self, histories: Sequence[Observation], posterior: Posterior, fitted: Observation
    ) -> None:
        self._histories, self._posterior, self._model = histories, posterior, histories[0].model
        self._marks, self._mark_spans = marks_to_come(fitted)

    def needs_no_times(self, aheads: Floats) -> bool:
        model = self._model
        if aheads[0] < math.inf or model.background or model.has_recoveries or has_links(model):
            return False
        if not model.varies:
            return True
        cascade, since = _so_far(self._histories[0])
        return not changes_after(model, cascade.origin, since)

    def run(self, aheads: Floats, count: int, rng: np.random.Generator) -> Runs:
        each = math.ceil(count / len(self._histories))
        return Runs.joined([self._run(history, each, aheads, rng) for history in self._histories])

    def _run(
        self, history: Observation, count: int, aheads: Floats, rng: np.random.Generator
    ) -> Runs:
        model = self._model
        cascade, since = _so_far(history)
        draws = self._posterior.draw(count, rng)
        sizes, work = continued_sizes(
            model,
            {name: draws[name] for name in model.parameter_names()},
            cascade,
            since,
            since + aheads,
            rng,
            marks=self._marks,
            mark_spans=self._mark_spans,
        )
        if model.has_recoveries:
            unseen = 0 if model.scores_recoveries else len(cascade) ** 2
            work += int(count * (_SETTING_UP + _SAMPLING * unseen))
        if has_links(model):
            # Each event tries its links in turn, and each draw sets them all up.
            work += int(work * _A_LINK * model.type_count) + count * len(draws)
        return Runs(sizes, work)


def _so_far(history: Observation) -> tuple[Cascade, float]:
    """The one cascade and the end of its window, on the clock that its model's rates follow."""
    model, cascades = history.model, history.cascades
    shift = float(history.shifts[0]) if model.varies and history.shifts is not None else 0.0
    recoveries = cascades.recoveries if model.scores_recoveries else None
    moved = replace(
        cascades,
        times=cascades.times + shift,
        recoveries=None if recoveries is None else recoveries + shift,
    )
    return moved[0], float(history.ends[0]) + shift


def _at_mean_rate(seen: Observation, aheads: Floats, count: int, rng: np.random.Generator) -> Runs:
    """With no fit: the mean rate so far, under Jeffreys's prior, lasts at most as long again."""
    window = max(seen.ends[0] - seen.firsts[0], 1e-9 * seen.ends[0])
    cascade = seen.from_first_events().cascades[0]
    # These runs cost next to nothing.
    rates = rng.standard_gamma(np.count_nonzero(cascade.times) + 0.5, (20 * count, 1))
    new = rng.poisson(rates * np.diff(np.minimum(aheads / window, 1.0), prepend=0.0))
    return Runs(len(cascade) + np.cumsum(new, axis=1, dtype=float), 0)
