"""Forecasts with no history: simulate on from the events seen, under the parameters' posterior."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hawkesn.arrays import Floats, Ints
from hawkesn.cascade import Cascade, Cascades
from hawkesn.forecasting.outlook import RANKS, Outlook, best_guess, tails
from hawkesn.inference.estimation import estimate_each
from hawkesn.inference.observation import observe
from hawkesn.inference.space import Options
from hawkesn.inference.uncertainty import draw_parameters
from hawkesn.model import Model, parse_model
from hawkesn.seeds import stream
from hawkesn.simulation.hawkes import continued_sizes

RUNS = 200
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
    cascades: Cascades, model: Model, until: float, horizon: float, seed: int
) -> Futures:
    """`RUNS` sizes at `horizon` for each cascade, each run with parameters of its own."""
    seen = observe(cascades, model, until)
    fits, scored = estimate_each(seen, Options()), seen.scored
    sizes, capped = np.empty((len(cascades), RUNS), dtype=np.int64), np.zeros(len(cascades))
    for position, cascade in enumerate(seen.cascades):
        rng = stream(seed, "simulated forecast", cascade.name)
        params = {name: float(values[position]) for name, values in fits.params.items()}
        if np.isnan(params["kappa"]):
            sizes[position] = len(cascade) + _steady_growth(scored[position], until, horizon, rng)
            continue
        draws = draw_parameters(cascade, model.name, params, until, RUNS, rng)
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


def _steady_growth(events: int, until: float, horizon: float, rng: np.random.Generator) -> Ints:
    """Where there is no fit: the mean rate so far, under Jeffreys's prior, for as long again."""
    ahead = min(horizon / until - 1, 1.0)
    return rng.poisson(ahead * rng.gamma(events + 0.5, size=RUNS))
