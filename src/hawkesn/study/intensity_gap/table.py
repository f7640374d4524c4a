"""Figure 5: how far HawkesN's intensity lies from the mean intensity of classic SIR.

"feasible" is the paper's mean: over recovery histories that leave somebody infectious at every
infection of the outbreak. "exact" weighs histories by their likelihood given the infections so far.
"""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaln, logsumexp

from hawkesn.cascade import Cascade
from hawkesn.likelihood.loglik import intensity_at
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.seeds import stream
from hawkesn.study.sir_and_hawkesn.outbreak import (
    drawing_times,
    hawkesn_intensity,
    large_outbreak,
    sir_intensity,
)

MEANS = ("feasible", "exact")


def intensity_gap(settings: Mapping[str, Any], seed: int) -> dict[str, pd.DataFrame]:
    """The curves of one outbreak, and the relative gaps on its infections over a grid."""
    params = settings["outbreak"]
    outbreak = large_outbreak(params, stream(seed, "intensity gap"))
    times = drawing_times(outbreak.times)
    histories = {
        gamma: feasible_histories(
            outbreak.times, gamma, settings["histories"], stream(seed, "feasible", float(gamma))
        )
        for gamma in {params["gamma"], *settings["gamma"]}
    }
    rows = []
    for beta, gamma in product(settings["beta"], settings["gamma"]):
        cell = {"beta": float(beta), "gamma": float(gamma), "N": params["N"]}
        curves = _curves(outbreak, cell, histories[gamma], times)
        areas = {name: np.trapezoid(curves[name], times) for name in ("HawkesN", *MEANS)}
        for mean in MEANS:
            below = curves[mean] < curves["HawkesN"] * (1 - 1e-6)
            rows.append(
                {
                    **cell,
                    "mean": mean,
                    "relative_gap": areas[mean] / areas["HawkesN"] - 1,
                    "time_share_below": np.trapezoid(1.0 * below, times) / times[-1],
                }
            )
    curves = _curves(outbreak, params, histories[params["gamma"]], times)
    curves = curves.assign(infection=np.isin(times, outbreak.times))
    return {"curves": curves, "gaps": pd.DataFrame(rows)}


def feasible_histories(times: Floats, gamma: float, count: int, rng: np.random.Generator) -> Floats:
    """Exponential recovery times, given that somebody is infectious at each of `times`.

    Rejection would almost never accept at a high gamma. Instead the number infectious is drawn
    case by case, weighted by its chance of lasting to the end. A row says when people recover,
    not who does. The times must be distinct.
    """
    cases, gaps = len(times), np.diff(times)
    numbers = np.arange(cases + 1)
    # For each gap, the log chance that j of k stay infectious over it and the rest is feasible.
    weights = np.empty((len(gaps), cases + 1, cases + 1))
    lasting = np.zeros(cases + 1)
    for case in reversed(range(len(gaps))):
        onward = np.where(numbers > 0, np.append(lasting[1:], -np.inf), -np.inf)
        weights[case] = _log_survivors(cases, gamma * gaps[case]) + onward
        lasting = logsumexp(weights[case], axis=1)

    recoveries = np.empty((count, cases))
    infectious = np.ones(count, dtype=np.int64)
    for case, gap in enumerate(gaps):
        staying = (weights[case, infectious] + rng.gumbel(size=(count, cases + 1))).argmax(axis=1)
        leaving = (numbers[:-1] > (case - infectious)[:, None]) & (
            numbers[:-1] <= (case - staying)[:, None]
        )
        shares = rng.random(leaving.sum()) * np.expm1(-gamma * gap)
        recoveries[leaving] = times[case] - np.log1p(shares) / gamma
        infectious = staying + 1
    leaving = numbers[:-1] >= (cases - infectious)[:, None]
    recoveries[leaving] = times[-1] + rng.exponential(1 / gamma, leaving.sum())
    return recoveries


def _log_survivors(most: int, hazard: float) -> Floats:
    """The log binomial chance that j (columns) of k (rows) outlast an integrated hazard."""
    k, j = np.ogrid[: most + 1, : most + 1]
    gone = np.maximum(k - j, 0)
    ways = gammaln(k + 1) - gammaln(j + 1) - gammaln(gone + 1)
    return np.where(j <= k, ways - j * hazard + gone * np.log(-np.expm1(-hazard)), -np.inf)


def _curves(
    outbreak: Cascade, params: Mapping[str, float], histories: Floats, times: Floats
) -> pd.DataFrame:
    exact = intensity_at(Cascade(outbreak.times), "EXPN", params, times)
    return pd.DataFrame(
        {
            "time": times,
            "HawkesN": hawkesn_intensity(outbreak, params, times),
            "feasible": sir_intensity(outbreak.times, histories, params, times),
            "exact": exact,
        }
    )
