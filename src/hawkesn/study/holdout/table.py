"""How well fits on a cascade's start predict the rest of it: Figures 4a-b and 7a-f.

A score is the negative log-likelihood per held-out event, so lower is better. It is infinite
where the fitted N is below the cascade's final size, and so there are four views of it.
"""

import numpy as np
import pandas as pd

from hawkesn.model import parse_model
from hawkesn.numerics.seeds import stream
from hawkesn.study.shared.fit_tables import by_model, is_marked, prefix_fits, stacked
from hawkesn.study.shared.judge import PAPER_MODELS
from hawkesn.study.shared.verdicts import Estimate, bootstrap_mean, bootstrap_median

PLUG_IN, ALL_FINITE, TOLD, AVERAGED = "plug-in", "all finite", "told N", "averaged"
SCORES = {PLUG_IN: "holdout", TOLD: "holdout_told", AVERAGED: "holdout_averaged"}
COLUMNS = ["cascade", "model", *SCORES.values()]
_QUANTILES = {"p05": 0.05, "q1": 0.25, "median": 0.5, "q3": 0.75, "p95": 0.95}


def tables(fits: list[str], seed: int) -> dict[str, pd.DataFrame]:
    scores, pairs = {}, {}
    for name, own in prefix_fits(fits, COLUMNS):
        scores[name], pairs[name] = holdout(own), holdout_pairs(own, seed, name)
    return {"scores": stacked(scores), "pairs": stacked(pairs)}


def views(fits: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Each view's scores, by cascade and model. SI is left out, as in the paper.

    The all-finite view compares marked models on the cascades where each of the paper's marked
    models is finite, and unmarked ones likewise; its other scores are NaN. Further models have a
    say only in a run without the paper's, so that adding one moves no other figure.
    """
    names = fits["model"].unique()
    models = [name for name in names if not parse_model(name).kernel.always_finite]
    scores = {view: by_model(fits, column)[models] for view, column in SCORES.items()}
    common = scores[PLUG_IN].copy()
    for marked in (False, True):
        group = [model for model in models if is_marked(model) == marked]
        papers = [model for model in group if model.removeprefix("m") in PAPER_MODELS] or group
        common.loc[~np.isfinite(common[papers]).all(axis="columns"), group] = np.nan
    return {PLUG_IN: scores.pop(PLUG_IN), ALL_FINITE: common, **scores}


def holdout(fits: pd.DataFrame) -> pd.DataFrame:
    """A row for each view and model: how many scores are infinite, and the spread of the rest."""
    rows = []
    for view, scores in views(fits).items():
        for model in scores:
            scored = scores[model].dropna()
            finite = scored[np.isfinite(scored)]
            rows.append(
                {
                    "view": view,
                    "model": model,
                    "cascades": len(scored),
                    "left_out": len(scores) - len(scored),
                    "infinite_share": np.isinf(scored).mean(),
                    "median": scored.median(),
                    "finite_mean": finite.mean(),
                    **{f"finite_{name}": finite.quantile(q) for name, q in _QUANTILES.items()},
                }
            )
    return pd.DataFrame(rows)


def differences(scores: pd.DataFrame, first: str, second: str) -> pd.Series:
    """`first` less `second`, where both have a score. Two infinite scores are a tie."""
    both = scores[[first, second]].dropna()
    return (both[first] - both[second]).mask(both[first] == both[second], 0.0)


def holdout_pairs(fits: pd.DataFrame, seed: int, dataset: str) -> pd.DataFrame:
    """HawkesN less Hawkes on the same cascades, for each view and kernel, with intervals."""
    rows = []
    for view, scores in views(fits).items():
        for hawkes in (model for model in scores if f"{model}N" in scores):
            gaps = differences(scores, f"{hawkes}N", hawkes)
            rng = stream(seed, "holdout", dataset, view, f"{hawkes}N", hawkes)
            estimates = {
                "median_difference": bootstrap_median(gaps, rng),
                "hawkesn_better_share": bootstrap_mean((1 - np.sign(gaps)) / 2, rng),
                "mean_difference": (
                    bootstrap_mean(gaps, rng)
                    if np.isfinite(gaps).all()
                    else Estimate(sum(gaps[np.isinf(gaps)].tolist()))
                ),
            }
            row = {"view": view, "hawkesn": f"{hawkes}N", "hawkes": hawkes, "cascades": len(gaps)}
            median = estimates["median_difference"]
            row["better"] = (
                "HawkesN" if median.high < 0 else "Hawkes" if median.low > 0 else "unclear"
            )
            for name, (value, low, high, _) in estimates.items():
                row |= {name: value, f"{name}_low": low, f"{name}_high": high}
            rows.append(row)
    return pd.DataFrame(rows, columns=None if rows else ["view", "hawkesn", "hawkes", "cascades"])
