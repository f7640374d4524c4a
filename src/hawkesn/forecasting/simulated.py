"""Forecasts with no history: simulate on from the events seen, under the parameters' posterior."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hawkesn.cascade import Cascade, Cascades
from hawkesn.fitting.estimates import estimate_each
from hawkesn.fitting.posterior import draw_parameters
from hawkesn.fitting.space import Options
from hawkesn.forecasting.outlook import RANKS, Outlook, best_guess, tails
from hawkesn.likelihood.observation import observe
from hawkesn.model import Model, parse_model
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.seeds import stream
from hawkesn.simulation.hawkes import continued_sizes

_FEWEST_RUNS, _MOST_RUNS, _RUNS_IN_A_TAIL = 200, 5000, 10
# A run stops once it has added this many events, plus this many for each one observed.
_SPARE_EVENTS, _MOST_GROWTH = 1000, 20


@dataclass(frozen=True)
class Futures:
    """Simulated sizes, with a row for each cascade and a column for each run."""

    observed: Ints
    sizes: Ints
    capped_share: Floats
    status: NDArray[Any]

    def outlook(self, levels: Sequence[float]) -> Outlook:
        lower, upper, law = (
            np.quantile(self.sizes, ranks, axis=1, method="inverted_cdf").T.astype(float)
            for ranks in (*tails(levels), RANKS)
        )
        return Outlook.of(self.observed, best_guess(law), lower, upper)


def default_model(cascades: Cascades) -> Model:
    return parse_model("PLN" if cascades.marks is None else "mPLN")


def simulate_futures(
    cascades: Cascades, model: Model, until: float, horizon: float, seed: int, level: float
) -> Futures:
    """Sizes at `horizon`, enough for an interval of `level`. Each run draws its own parameters."""
    runs = min(max(math.ceil(2 * _RUNS_IN_A_TAIL / (1 - level) - 1e-6), _FEWEST_RUNS), _MOST_RUNS)
    seen = observe(cascades, model, until)
    fits, scored = estimate_each(seen, Options()), seen.scored
    sizes, capped = np.empty((len(cascades), runs), dtype=np.int64), np.zeros(len(cascades))
    for position, cascade in enumerate(seen.cascades):
        rng = stream(seed, "simulated forecast", cascade.name)
        params = {name: float(values[position]) for name, values in fits.params.items()}
        if np.isnan(params["kappa"]):
            # No fit: the mean rate so far, under Jeffreys's prior, lasts at most as long again.
            means = min(horizon / until - 1, 1.0) * rng.gamma(scored[position] + 0.5, size=runs)
            sizes[position] = len(cascade) + rng.poisson(means)
            continue
        draws = draw_parameters(cascade, model.name, params, until, runs, rng)
        sizes[position], stopped = continued_sizes(
            model,
            draws,
            cascade,
            until,
            horizon,
            rng,
            marks=_resharers_marks(cascade),
            max_events=_SPARE_EVENTS + (1 + _MOST_GROWTH) * len(cascade),
        )
        capped[position] = stopped.mean()
    return Futures(seen.cascades.sizes, sizes, capped, fits.status)


def _resharers_marks(cascade: Cascade) -> Floats | None:
    """The first poster is no typical resharer, so that mark is not drawn again."""
    return None if cascade.marks is None else cascade.marks[1:]
