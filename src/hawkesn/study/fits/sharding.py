"""Cutting a data set into shards of equal work, and putting their fits together again."""

import json
import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hawkesn.errors import InputError
from hawkesn.model import parse_model
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.study.shared.storage import load_frame, stored_metadata

WINDOWS = ("prefix", "hour")
# The unit of work is one event under one model with a recursion. A cascade costs so much before its
# first event, and a kernel with no recursion costs more for both.
_CASCADE_WORK = 150
_TREE_CASCADE_WORK, _TREE_EVENT_WORK = 8_000, 25


def plan(sizes: str, models: Sequence[str], shard_work: int) -> dict[str, Any]:
    models = fitted_models(models, stored_metadata(sizes)["marked"])
    costs = work(load_frame(sizes)["size"].to_numpy(), models)
    return {"models": models, "shards": plan_shards(costs, shard_work)}


def merge(sizes: pd.DataFrame, plan: str, shards: Sequence[str]) -> pd.DataFrame:
    planned, names = json.loads(Path(plan).read_text()), sizes["cascade"].tolist()
    runs = zip(shards, planned["shards"], strict=True)
    parts = ((path, names[start:stop], load_frame(path)) for path, (start, stop) in runs)
    try:
        return merge_shards(parts, names, planned["models"])
    except InputError as error:
        advice = "Delete that shard and run again: it alone is refitted."
        raise InputError(f"{error}\n{advice}") from None


def fitted_models(names: Sequence[str], marked: bool) -> list[str]:
    """The config's models, and their marked twins if the data have marks."""
    return [*names, *(f"m{name}" for name in names if marked)]


def work(sizes: Ints, models: Sequence[str]) -> Floats:
    """The cost of fitting each cascade."""
    events = sizes.astype(float)
    by_tree = sum(parse_model(name).kernel.form is None for name in models)
    recursive = (len(models) - by_tree) * (_CASCADE_WORK + events)
    return recursive + by_tree * (_TREE_CASCADE_WORK + _TREE_EVENT_WORK * events)


def plan_shards(costs: Floats, shard_work: float) -> list[tuple[int, int]]:
    """Runs of consecutive cascades, as (start, stop), with nearly equal shares of the cost."""
    share = costs.sum() / math.ceil(costs.sum() / shard_work)
    shards = (np.cumsum(costs) - costs / 2) // share
    cuts = np.flatnonzero(np.diff(shards)) + 1
    return list(pairwise([0, *cuts.tolist(), len(costs)]))


def merge_shards(
    shards: Iterable[tuple[str, Sequence[str], pd.DataFrame]],
    cascades: Sequence[str],
    models: Sequence[str],
) -> pd.DataFrame:
    """All fits, ordered by window, model and cascade, whatever the sharding.

    A shard is its file's name, the cascades that it should hold, and its fits. Each is copied into
    place and let go, so memory holds little more than the result.
    """
    keys = {"window": pd.Index(WINDOWS), "model": pd.Index(models), "cascade": pd.Index(cascades)}
    shape = tuple(len(values) for values in keys.values())
    filled = np.zeros(math.prod(shape), dtype=bool)
    columns: dict[str, NDArray[Any]] = {}
    for name, own_cascades, fits in shards:
        wanted = pd.MultiIndex.from_product([WINDOWS, models, own_cascades])
        found = pd.MultiIndex.from_frame(fits[list(keys)])
        if len(found) != len(wanted) or not wanted.isin(found).all():
            raise InputError(
                f"{name} should hold {len(wanted)} fits, one for each of its cascades, models and "
                f"windows, but has {wanted.isin(found).sum()} of them in {len(found)} rows"
            )
        fits = fits.drop(columns=list(keys))
        if columns and set(fits) != set(columns):
            raise InputError(f"{name} has other columns than the shards before it")
        places = [keys[key].get_indexer(found.get_level_values(key)) for key in keys]
        rows = np.ravel_multi_index(places, shape)
        filled[rows] = True
        for column in fits:
            values = _shared(fits[column])
            if column not in columns:
                columns[column] = np.empty(len(filled), dtype=values.dtype)
            np.put(columns[column], rows, values.astype(columns[column].dtype, casting="safe"))
    if not filled.all():
        raise InputError(f"the shards lack {(~filled).sum()} of {len(filled)} fits")
    grid = dict(zip(keys, np.unravel_index(np.arange(len(filled)), shape), strict=True))
    names = {key: keys[key].take(grid[key]) for key in ("cascade", "window", "model")}
    return pd.DataFrame(names | columns, copy=False)


def _shared(column: pd.Series) -> NDArray[Any]:
    """The column's values, with one object for each distinct text."""
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy()
    codes, texts = pd.factorize(column, use_na_sentinel=False)
    return np.asarray(texts, dtype=object)[codes]
