"""Figure 9: how likely a cascade's final size is under the SIR twin of a fit to its start."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from hawkesn.fitting.status import USABLE
from hawkesn.model import parse_model
from hawkesn.numerics.arrays import Ints
from hawkesn.numerics.seeds import stream
from hawkesn.simulation.final_size import final_sizes
from hawkesn.study.shared.storage import load_frame

MODELS = ["EXPN", "PLN"]
QUANTILES = {"p05": 0.05, "q1": 0.25, "median": 0.5, "q3": 0.75, "p95": 0.95}
# A run this many bandwidths above the observed size adds under 4e-6 of what one at that size does.
CAP_BANDWIDTHS = 5

_SCORE = ["probability", "narrow_probability", "reached_share", "capped_share"]


def shard_scores(
    fits: str, settings: Mapping[str, Any], seed: int, dataset: str, shard: int, shards: int
) -> pd.DataFrame:
    own = load_frame(fits, filters=[("window", "==", "prefix"), ("model", "in", MODELS)])
    return size_likelihood_shard(
        own, settings, seed=seed, dataset=dataset, shard=shard, shards=shards
    )


def size_cap(size: int, bandwidth: float) -> int:
    """Where the runs for a cascade of this final size stop."""
    return math.ceil((size + 0.5) * math.exp(CAP_BANDWIDTHS * bandwidth))


def smoothed_probability(sizes: Ints, least: int, size: int, bandwidth: float) -> float:
    """The chance of `size`, from simulated sizes that all reached `least`; 0 if there are none.

    Each is spread as a Gaussian in log size, cut off below `least`, so the chances add up to 1.
    """
    if not len(sizes):
        return 0.0
    values, counts = np.unique(sizes, return_counts=True)
    edges = np.log([[least - 0.5], [size - 0.5], [size + 0.5]])
    start, low, high = (edges - np.log(values)) / bandwidth
    # Take the difference in the nearer tail, where it keeps its digits.
    masses = np.where(low > 0, ndtr(-low) - ndtr(-high), ndtr(high) - ndtr(low))
    return float((masses / ndtr(-start)) @ counts / len(sizes))


def size_likelihood_shard(
    fits: pd.DataFrame,
    settings: Mapping[str, Any],
    *,
    seed: int,
    dataset: str,
    shard: int,
    shards: int,
) -> pd.DataFrame:
    """A row for each model and every `shards`-th cascade of the sample. `fits` are on prefixes."""
    names = np.sort(fits["cascade"].unique().astype(str))
    sample = stream(seed, "size likelihood", dataset).permutation(names)[: settings["cascades"]]
    chosen = fits[fits["cascade"].isin(sample[shard::shards]) & fits["model"].isin(MODELS)]
    scores = [
        _score(fit, settings, stream(seed, "final size", dataset, fit["cascade"], fit["model"]))
        for fit in chosen.to_dict("records")
    ]
    kept = chosen[["cascade", "model", "size", "events", "N", "status"]].reset_index(drop=True)
    return kept.join(pd.DataFrame(scores, columns=_SCORE, dtype=float)).assign(dataset=dataset)


def size_likelihood(scores: pd.DataFrame) -> pd.DataFrame:
    """For each data set and model: the spread of the probabilities, and what limits them."""
    rows = []
    for (dataset, model), own in scores.sort_values("cascade").groupby(["dataset", "model"]):
        fitted = own.dropna(subset="probability")
        rows.append(
            [
                dataset,
                model,
                len(own),
                len(own) - len(fitted),
                (fitted["N"] < fitted["size"]).sum(),
                (fitted["reached_share"] == 0).sum(),
                fitted["capped_share"].mean(),
                fitted["probability"].mean(),
                *fitted["probability"].quantile(list(QUANTILES.values())),
            ]
        )
    counts = ["cascades", "unfitted", "population_below_size", "never_reached"]
    columns = ["dataset", "model", *counts, "capped_share", "mean", *QUANTILES]
    return pd.DataFrame(rows, columns=columns)


def _score(
    fit: Mapping[Any, Any], settings: Mapping[str, Any], rng: np.random.Generator
) -> list[float]:
    if fit["status"] not in USABLE:
        return [math.nan] * len(_SCORE)
    params = {name: fit[name] for name in parse_model(fit["model"]).parameter_names()}
    cap = size_cap(fit["size"], settings["bandwidth"])
    sizes = final_sizes(fit["model"], params, settings["runs"], cap, rng)
    reached = sizes[sizes >= fit["events"]]
    chances = [
        smoothed_probability(reached, fit["events"], fit["size"], bandwidth)
        for bandwidth in (settings["bandwidth"], settings["bandwidth"] / 2)
    ]
    return [*chances, len(reached) / len(sizes), float(np.mean(sizes == cap))]
