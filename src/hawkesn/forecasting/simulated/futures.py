"""Forecasts from a named model: simulate on from the events seen, under its posterior."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betainc

from hawkesn.cascade import Cascade
from hawkesn.fitting.estimates import estimate_each
from hawkesn.fitting.posterior import Posterior
from hawkesn.fitting.space import Options
from hawkesn.forecasting.outlook import RANKS, Outlook, best_guess, tails
from hawkesn.forecasting.simulated.runs import Runs, run_until_steady
from hawkesn.forecasting.window import Window
from hawkesn.likelihood.observation import observe
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.seeds import stream
from hawkesn.simulation.hawkes import continued_sizes

# A run stops once it has added this many events, plus this many for each one observed.
_SPARE_EVENTS, _MOST_GROWTH = 1000, 20
# A small cascade has a wide and bent posterior, and each of its points is cheap.
_FEWEST_POINTS, _MOST_POINTS, _POINTS_TIMES_EVENTS = 384, 3072, 300_000
_QUICK_POINTS = 192
# The most events that one forecast may simulate. Final sizes need no times, and cost far less.
_TIMED_EVENTS, _UNTIMED_EVENTS = 30_000_000, 200_000_000


@dataclass(frozen=True)
class Futures:
    """For each time ahead: an outlook, and a row of each cascade's share of capped runs."""

    outlooks: list[Outlook]
    capped_share: Floats
    status: NDArray[Any]


def cap_of(observed: ArrayLike) -> Ints:
    """The size at which a run is stopped."""
    return _SPARE_EVENTS + (1 + _MOST_GROWTH) * np.asarray(observed)


def simulate_futures(
    views: Sequence[Window],
    model: Model,
    aheads: Sequence[float],
    levels: Sequence[float],
    seed: int,
    *,
    steady: bool = True,
) -> Futures:
    """`views` are one window, or several guesses at its rounded times. Each run draws parameters.

    Without `steady` the runs are few: enough for an average over cascades, and not for one.
    """
    fits = [estimate_each(observe(view.seen, model, view.lengths), Options()) for view in views]
    observed, ends = views[0].seen.sizes, np.concatenate(tails(levels))
    reaches = np.array([[ahead / view.lengths for view in views] for ahead in aheads])
    made = np.empty((len(aheads), len(observed), 1 + len(ends)))
    capped = np.zeros(made.shape[:2])
    for position, name in enumerate(views[0].seen.names):
        points = _points(model, observed[position]) if steady else _QUICK_POINTS
        futures = [
            _Future(
                view.seen[position],
                model,
                {key: float(values[position]) for key, values in fit.params.items()},
                view.lengths[position],
                max(points // len(views), _QUICK_POINTS),
            )
            for view, fit in zip(views, fits, strict=True)
            if not np.isnan(fit.params["kappa"][position])
        ]
        for place, reach in enumerate(reaches[:, :, position]):
            if len(futures) < len(views) or not reach.any():
                sizes = _at_mean_rate(views[0].seen[position], reach.mean(), np.append(RANKS, ends))
                made[place, position] = *best_guess(sizes[None, : len(RANKS)]), *sizes[len(RANKS) :]
                continue
            budget = steady * (_UNTIMED_EVENTS if math.isinf(reach[0]) else _TIMED_EVENTS)
            rngs = stream(seed, "simulated forecast", name), stream(0, "close call", name)
            runs, beyond = run_until_steady(_pooled(futures, reach), ends, budget, *rngs)
            sizes = np.rint(runs.ends(ends))
            # The cap is a true lower end, but says nothing of how far a cascade may go.
            sizes[len(levels) :][beyond[len(levels) :]] = math.inf
            made[place, position], capped[place, position] = (runs.guess, *sizes), runs.capped_share
    outlooks = [Outlook.of(observed, rows[:, 0], *np.hsplit(rows[:, 1:], 2)) for rows in made]
    outcome = fits[0].status if views[0].status is None else views[0].status
    return Futures(outlooks, capped, outcome)


def _points(model: Model, events: int) -> int:
    if model.kernel.form is None:
        # Each shape of such a kernel needs its own table to be simulated from.
        return _FEWEST_POINTS
    return int(np.clip(_POINTS_TIMES_EVENTS // events, _FEWEST_POINTS, _MOST_POINTS))


class _Future:
    """The runs that go on from one cascade."""

    def __init__(
        self, cascade: Cascade, model: Model, params: dict[str, float], until: float, points: int
    ) -> None:
        self._cascade, self._model, self._until = cascade, model, until
        self._posterior = Posterior(cascade, model.name, params, until, points=points)

    def __call__(self, count: int, reach: float, rng: np.random.Generator) -> Runs:
        cascade = self._cascade
        sizes, capped = continued_sizes(
            self._model,
            self._posterior.draw(count, rng),
            cascade,
            self._until,
            self._until * (1 + reach),
            rng,
            # The first poster is no typical resharer, so that mark is not drawn again.
            marks=None if cascade.marks is None else cascade.marks[1:],
            max_events=int(cap_of(len(cascade))),
        )
        # A run with times goes through the events seen, and one without starts after them.
        spared = len(cascade) * count if math.isinf(reach) else 0
        return Runs(np.sort(sizes), int(capped.sum()), int(sizes.sum()) - spared)


def _pooled(futures: list[_Future], reach: Floats) -> Callable[[int, np.random.Generator], Runs]:
    def run(count: int, rng: np.random.Generator) -> Runs:
        each = math.ceil(count / len(futures))
        return Runs.joined([one(each, far, rng) for one, far in zip(futures, reach, strict=True)])

    return run


def _at_mean_rate(cascade: Cascade, reach: float, ranks: Floats) -> Floats:
    """With no fit: the mean rate so far, under Jeffreys's prior, lasts at most as long again."""
    scored = np.count_nonzero(cascade.times)
    more = np.arange(2 * scored + 100)
    # The negative binomial law, of a Poisson count whose mean has a gamma law.
    below = betainc(scored + 0.5, more + 1, 1 / (1 + min(reach, 1.0)))
    return len(cascade) + np.searchsorted(below, ranks).astype(float)
