"""Figure 2: the error of SIR parameters estimated from infection times alone, over a grid."""

import math
from collections.abc import Iterator, Mapping
from itertools import chain, product
from typing import Any

import numpy as np
import pandas as pd

from hawkesn.fitting.diagnostics import quietly
from hawkesn.fitting.fit import fit_sir
from hawkesn.fitting.status import CONVERGED, ON_BOUND
from hawkesn.model import parse_model
from hawkesn.numerics.seeds import stream
from hawkesn.simulation.simulate import simulate_sir
from hawkesn.study.shared.sir_laws import LAWS

_CELL = ["law", "method", "parameter", "beta", "pace"]


def tables(estimates: pd.DataFrame) -> dict[str, pd.DataFrame]:
    table = bias_table(estimates)
    return {"table": table, "summary": bias_summary(table)}


def bias_shard(settings: Mapping[str, Any], seed: int, shard: int, shards: int) -> pd.DataFrame:
    """A row for each estimate of each joint fit, in every `shards`-th cell of both grids."""
    rows = (_estimates(*cell, settings, seed) for cell in _cells(settings)[shard::shards])
    return pd.DataFrame(chain.from_iterable(rows))


def to_last_infection(settings: Mapping[str, Any], seed: int) -> pd.DataFrame:
    """HawkesN's rows of the table, with the same outbreaks watched only to their last infection."""
    rows = (_estimates(*cell, settings, seed, ended=False) for cell in _cells(settings))
    return bias_table(pd.DataFrame(chain.from_iterable(rows)))


def bias_table(estimates: pd.DataFrame) -> pd.DataFrame:
    """The median estimate in each cell, and its absolute error. `pace` is gamma or theta.

    A batch in which nobody was infected has no estimate: `fits` counts the others.
    """
    flagged = estimates.assign(
        on_bound=estimates["status"] == ON_BOUND, failed=~estimates["status"].isin(CONVERGED)
    )
    table = flagged.groupby(_CELL, as_index=False).agg(
        branching_factor=("branching_factor", "first"),
        truth=("truth", "first"),
        median=("estimate", "median"),
        fits=("estimate", "count"),
        on_bound=("on_bound", "sum"),
        failed=("failed", "sum"),
    )
    table.insert(8, "absolute_error", (table["median"] - table["truth"]).abs())
    return table


def bias_summary(table: pd.DataFrame) -> pd.DataFrame:
    """Each method's absolute error over a whole grid, and its mean as a share of HawkesN's."""
    summary = table.groupby(["law", "parameter", "method"], as_index=False).agg(
        cells=("absolute_error", "count"),
        mean_absolute_error=("absolute_error", "mean"),
        median_absolute_error=("absolute_error", "median"),
    )
    errors = summary["mean_absolute_error"]
    papers = errors.where(summary["method"] == "hawkesn")
    baseline = papers.groupby([summary["law"], summary["parameter"]]).transform("max")
    return summary.assign(share_of_hawkesn=errors / baseline)


def _cells(settings: Mapping[str, Any]) -> list[tuple[str, float, float]]:
    low, high = settings["range"]
    values = np.linspace(low, high, settings["grid_points"]).round(10).tolist()
    return list(product(LAWS, values, values))


def _estimates(
    name: str, beta: float, pace: float, settings: Mapping[str, Any], seed: int, ended: bool = True
) -> Iterator[dict[str, Any]]:
    law = LAWS[name]
    model = parse_model(law.model)
    truth = {"beta": beta, law.pace: pace, "N": float(settings["population"])}
    fixed = {"c": settings["c"]} if "c" in model.kernel.parameters else {}
    branching = model.branching_factor(model.from_sir(truth | fixed))
    rng = stream(seed, "bias", name, beta, pace)
    runs = simulate_sir(law.model, truth | fixed, count=settings["runs"], seed=rng)
    methods, until = (law.methods, math.inf) if ended else (("hawkesn",), None)
    for start, method in product(range(0, len(runs), settings["batch"]), methods):
        if method == "filter" and start >= settings["filter_runs"]:
            continue
        # None of these methods reads the recoveries.
        batch = runs[start : start + settings["batch"]]
        with quietly():
            fit = fit_sir(batch, law.model, until, method=method, fixed=fixed)
        for parameter, value in truth.items():
            yield {
                **dict(zip(_CELL, (name, method, parameter, beta, pace), strict=True)),
                "branching_factor": branching,
                "truth": value,
                "estimate": fit.params[parameter],
                "status": fit.status,
            }
