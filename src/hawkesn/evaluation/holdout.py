"""How well a fit to the start of a cascade predicts the rest."""

import math
from collections.abc import Mapping

import numpy as np

from hawkesn.likelihood.loglik import Likelihood
from hawkesn.likelihood.marginal import totals
from hawkesn.likelihood.observation import Observation
from hawkesn.numerics.arrays import Floats, Ints


def prefix_sizes(sizes: Ints, share: float) -> Ints:
    """How many events are the first `share` of each cascade: rounded down, and at least one."""
    return np.maximum(np.floor(sizes * share + 1e-9).astype(np.int64), 1)


def holdout_scores(
    start: Observation, whole: Observation, params: Mapping[str, Floats]
) -> tuple[Floats, Floats]:
    """The negative log-likelihood per held-out event, each given all the events before it.

    The first score plugs in `params`, and is infinite where N is below the whole size. The second
    keeps their shape, but averages over kappa and N as the start alone weighs them; it is NaN
    with a background rate. Both are NaN for a cascade with nothing held out.
    """
    held_out = (whole.scored - start.scored).astype(float)
    held_out[held_out == 0] = np.nan
    if "mu" in params:
        gain = _logliks(whole, params) - _logliks(start, params)
        return -gain / held_out, np.full(len(gain), np.nan)
    columns = {name: values[:, None] for name, values in params.items()}
    before, after = totals(start, columns), totals(whole, columns)
    point = columns["kappa"], columns.get("N", np.array(math.inf))
    plugged = after.loglik(*point) - before.loglik(*point)
    averaged = after.log_evidence(start.model.finite) - before.log_evidence(start.model.finite)
    return -plugged[:, 0] / held_out, -averaged[:, 0] / held_out


def _logliks(seen: Observation, params: Mapping[str, Floats]) -> Floats:
    return np.array(
        [
            Likelihood(seen.take([i])).value({name: params[name][i] for name in params})
            for i in range(len(seen.cascades))
        ]
    )
