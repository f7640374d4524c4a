"""The two forecasts that need no history, at several windows and horizons."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from hawkesn.cascade import Cascades
from hawkesn.fitting.diagnostics import quietly
from hawkesn.fitting.options import Options
from hawkesn.fitting.problem import Problem
from hawkesn.forecasting.methods import PRIOR, SIMULATED
from hawkesn.forecasting.outlook import Outlook
from hawkesn.forecasting.prior import Prior, shipped_prior
from hawkesn.forecasting.simulated.futures import simulate_futures
from hawkesn.forecasting.timing import timing
from hawkesn.forecasting.window import Window
from hawkesn.model import parse_model
from hawkesn.numerics.arrays import Ints
from hawkesn.numerics.seeds import stream
from hawkesn.study.forecast.examples import pool_of

LEVEL = 0.8
# Below this count most cascades never grow, and every method's median error is zero.
FEWEST_SEEN = 5
COLUMNS = ["dataset", "until", "horizon", "method", "eligible", "cascades"]
COLUMNS += ["median_error", "interval_score", "coverage", "unfamiliar"]

# Windows in observation times, and horizons in windows.
_WINDOWS, _HORIZONS = (1 / 6, 1, 6), (4, math.inf)
# A geometric mean cannot take a zero.
_LEAST_SCORE = 0.005


def rows(
    cascades: str,
    sizes: pd.DataFrame,
    prior: str,
    observation: float,
    most: int,
    seed: int,
    dataset: str,
) -> pd.DataFrame:
    pool = pool_of(cascades, sizes, stream(seed, "default pool", dataset))
    return judged(pool, read_prior(prior), observation, most, seed, dataset)


def read_prior(path: str) -> Prior:
    """With no file, it is the shipped one."""
    return Prior.parse(Path(path).read_text(encoding="utf-8")) if path else shipped_prior()


def judged(
    cascades: Cascades, prior: Prior, observation: float, most: int, seed: int, dataset: str
) -> pd.DataFrame:
    """A row for each window, horizon and method, on at most `most` of the eligible cascades."""
    found = []
    for until in observation * np.array(_WINDOWS):
        eligible = np.flatnonzero(cascades.until(until).sizes >= FEWEST_SEEN)
        if not len(eligible):
            continue
        rng = stream(seed, "default forecast", dataset, round(until / observation, 3))
        chosen = cascades.take(rng.permutation(eligible)[:most])
        window, horizons = Window.of(chosen, until), until * np.array(_HORIZONS)
        named, runs = timing(window), quick_simulation(window, horizons - until, [LEVEL], seed)
        for horizon, simulated in zip(horizons, runs, strict=True):
            law = prior.law(named, np.full(len(chosen), horizon / until - 1))
            case = {"dataset": dataset, "until": until, "horizon": horizon}
            case |= {"eligible": len(eligible), "cascades": len(chosen)}
            reached, unfamiliar = chosen.until(horizon).sizes, 1 - prior.familiar(named).mean()
            found += [
                case
                | scores(law.outlook([LEVEL]), reached)
                | {"method": PRIOR, "unfamiliar": unfamiliar},
                case | scores(simulated, reached) | {"method": SIMULATED},
            ]
    return pd.DataFrame(found, columns=COLUMNS)


def quick_simulation(
    window: Window, aheads: Sequence[float] | np.ndarray, levels: Sequence[float], seed: int
) -> list[Outlook]:
    """`mPLN`, or `PLN` with no marks."""
    model = parse_model("PLN" if window.seen.marks is None else "mPLN")
    options = Options(window.lengths, resolution=0, seed=seed)
    problem = Problem.of(window.seen, model, options, joint=False)
    with quietly():
        return simulate_futures(problem, aheads, levels, steady=False).outlooks


def scores(outlook: Outlook, sizes: Ints) -> dict[str, float]:
    """The interval score is the width plus a charge for each miss, on the log scale."""
    lower, upper, truth = np.log(outlook.lower[:, 0]), np.log(outlook.upper[:, 0]), np.log(sizes)
    missed = np.maximum(lower - truth, 0) + np.maximum(truth - upper, 0)
    return {
        "median_error": float(np.median(np.abs(outlook.forecast / sizes - 1))),
        "interval_score": float(np.mean(upper - lower + 2 / (1 - LEVEL) * missed)),
        "coverage": float(np.mean(missed == 0)),
    }


def summary(table: pd.DataFrame) -> pd.DataFrame:
    """Means over the cases of each data set, and of all. The two scores' means are geometric."""
    found = []
    for dataset, own in [*table.groupby("dataset", sort=False), ("all", table)]:
        prior, simulated = (_means(own[own["method"] == name]) for name in (PRIOR, SIMULATED))
        gains = {
            "error_gain": 1 - prior["median_error"] / simulated["median_error"],
            "score_gain": 1 - prior["interval_score"] / simulated["interval_score"],
        }
        found += [
            {"dataset": dataset, "method": PRIOR, **prior, **gains},
            {"dataset": dataset, "method": SIMULATED, **simulated},
        ]
    return pd.DataFrame(found)


def _means(cases: pd.DataFrame) -> dict[str, float]:
    both = cases[["median_error", "interval_score"]].astype(float).clip(lower=_LEAST_SCORE)
    geometric = {name: math.exp(both[name].map(math.log).mean()) for name in both}
    return {"cases": len(cases), **geometric, "coverage": cases["coverage"].astype(float).mean()}
