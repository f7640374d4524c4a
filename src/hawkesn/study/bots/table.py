"""Whether the share of bots in a cascade tells which model fits it better: Figure 3b."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.io.formats.stored import load_cascades
from hawkesn.study.bots.scores import read_bot_scores
from hawkesn.study.shared.fit_tables import (
    by_cascade,
    headline,
    headline_models,
    prefix_fits,
    stacked,
)

COLUMNS = ["cascade", "model", "size", "events", "ks_distance"]
COMPARED = "compared"
_EVENTS = {"model": str, "cascade": str, "bot_share": float, "time": float}
_COUNTS = ["cascades", "alike", "first_better", "second_better"]
_TABLE = ["first", "second", "group", "bot_percent_from", "bot_percent_to", *_COUNTS]


class Study(NamedTuple):
    table: pd.DataFrame
    shares: pd.DataFrame
    examples: pd.DataFrame


def tables(
    fits: list[str], cascades: list[str], scores: list[str], settings: Mapping[str, Any]
) -> dict[str, pd.DataFrame]:
    """The three parts of a `Study`. Only some data sets have `cascades` and `scores`."""
    scored = {Path(files[0]).stem: files for files in zip(cascades, scores, strict=True)}
    studies = {}
    for name, own in prefix_fits(fits, COLUMNS):
        if name in scored:
            events, users = load_cascades(scored[name][0]), read_bot_scores(scored[name][1])
            studies[name] = study(name, own, events, users, **settings)
        else:
            studies[name] = without_scores(own)
    return {
        part: stacked({name: getattr(one, part) for name, one in studies.items()})
        for part in Study._fields
    }


def study(
    dataset: str,
    fits: pd.DataFrame,
    cascades: Cascades,
    scores: pd.DataFrame,
    *,
    pair: list[str],
    threshold: float,
    size_limit: int,
    distance_gap: float,
    bins: int,
) -> Study:
    """The whole analysis of one data set. Only the events that the fits saw are counted."""
    seen = cascades.first(by_cascade(fits, "events").loc[cascades.names])
    try:
        shares = bot_shares(seen, scores, threshold)
    except InputError as error:
        raise InputError(f"{dataset}: {error}") from None
    results = _contests(fits, shares, pair, size_limit)
    return Study(
        _bands(results, distance_gap, bins),
        shares.rename_axis("cascade").reset_index(name="bot_share"),
        _examples(results, seen, distance_gap),
    )


def without_scores(fits: pd.DataFrame) -> Study:
    table = _as_table([{"group": "no bot scores", "cascades": fits["cascade"].nunique()}])
    empty = pd.DataFrame(columns=list(_EVENTS)).astype(_EVENTS)
    return Study(table, empty[["cascade", "bot_share"]], empty)


def bot_shares(seen: Cascades, scores: pd.DataFrame, threshold: float) -> pd.Series:
    """The share of bots among each cascade's distinct users, of those who can be judged.

    A bot is suspended, or scores `threshold` or more. With nobody to judge, the share is NaN.
    """
    if seen.users is None:
        raise InputError(
            "bot scores are joined to events by user, and the data have no user column: "
            "name it under `read.columns`, or remove `bot_scores`"
        )
    judged = scores[scores["suspended"] | scores["score"].notna()]
    is_bot = (judged["suspended"] | (judged["score"] >= threshold)).groupby(judged["user"]).any()
    members = pd.DataFrame(
        {
            "cascade": np.repeat(np.arange(len(seen)), seen.sizes),
            "user": is_bot.index.get_indexer(pd.Index(seen.users)),
        }
    )
    members = members[members["user"] >= 0].drop_duplicates()
    if members.empty:
        raise InputError("none of the users with a bot score occurs in the cascades' first events")
    bots = pd.Series(is_bot.to_numpy(dtype=float)[members["user"]])
    shares = bots.groupby(members["cascade"].to_numpy()).mean()
    return shares.reindex(range(len(seen))).set_axis(seen.names)


def _contests(
    fits: pd.DataFrame, shares: pd.Series, pair: list[str], size_limit: int
) -> pd.DataFrame:
    """A row for each cascade: its `bot_share`, its `group`, and `lead`, by which the first model's
    KS distance is the smaller. A group other than "compared" says why it is left out."""
    distances = headline(fits, "ks_distance")
    fitted_as = headline_models(fits["model"].unique())
    lead, shares = distances[pair[1]] - distances[pair[0]], shares.loc[distances.index]
    reasons = {
        "too large": by_cascade(fits, "size") >= size_limit,
        "no KS distance": lead.isna(),
        "no scored user": shares.isna(),
    }
    return pd.DataFrame(
        {
            "first": fitted_as[pair[0]],
            "second": fitted_as[pair[1]],
            "group": np.select(list(reasons.values()), list(reasons), COMPARED),
            "bot_share": shares,
            "lead": lead,
        }
    )


def _bands(results: pd.DataFrame, distance_gap: float, bins: int) -> pd.DataFrame:
    """A row for each band of bot share, then one for each reason to leave cascades out."""
    models = results[["first", "second"]].iloc[0].to_dict()
    compared = results[results["group"] == COMPARED]
    # A band holds its upper end, so that the last of ten is the paper's "above 90%".
    bands = np.maximum(np.ceil((compared["bot_share"] * bins).round(9)) - 1, 0)
    rows = []
    for band in range(bins):
        leads = compared["lead"][bands == band]
        first, second = (leads >= distance_gap).sum(), (leads <= -distance_gap).sum()
        limits = 100 * band / bins, 100 * (band + 1) / bins
        counts = len(leads), len(leads) - first - second, first, second
        rows.append(dict(zip(_TABLE, (*models.values(), COMPARED, *limits, *counts), strict=True)))
    for reason, left_out in results[results["group"] != COMPARED].groupby("group"):
        rows.append({**models, "group": reason, "cascades": len(left_out)})
    return _as_table(rows)


def _examples(results: pd.DataFrame, seen: Cascades, distance_gap: float) -> pd.DataFrame:
    """For each model, the events of the cascade with most bots among those that it fits better."""
    compared = results[results["group"] == COMPARED].sort_values("bot_share", kind="stable")
    rows = []
    for side, sign in (("first", 1), ("second", -1)):
        for name, best in compared[sign * compared["lead"] >= distance_gap].tail(1).iterrows():
            times = seen[list(seen.names).index(name)].times
            rows += [(best[side], name, best["bot_share"], time) for time in times]
    return pd.DataFrame(rows, columns=list(_EVENTS)).astype(_EVENTS)


def _as_table(rows: list[dict[str, object]]) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=_TABLE)
    share = table["first_better"] / (table["first_better"] + table["second_better"])
    return table.astype(dict.fromkeys(_COUNTS, "Int64")).assign(first_better_share=share)
