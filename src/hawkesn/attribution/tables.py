"""Attribution as tables: a row for each event, or for each user."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hawkesn.attribution.ancestry import Ancestry
from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.likelihood.observation import Observation
from hawkesn.model import Params
from hawkesn.numerics.arrays import Floats, Ints


class Causes(NamedTuple):
    """For each event. `parent` is the likeliest among all the observation's events, or -1."""

    parent: Ints
    probability: Floats
    spontaneous: Floats
    children: Floats
    descendants: Floats

    @staticmethod
    def unknown(count: int) -> "Causes":
        return Causes(np.full(count, -1), *np.full((4, count), np.nan))


def exact_causes(observation: Observation, params: Params) -> Causes:
    ancestry = Ancestry(observation, params)
    if ancestry.is_impossible.any():
        event = ancestry.is_impossible.argmax()
        cascades = observation.cascades
        raise InputError(
            f"under this fit nothing can have caused the event at {cascades.times[event]:g} in "
            f"cascade {cascades.names[ancestry.moments.owners[event]]}: fit with `background=True`"
        )
    parents = ancestry.likeliest()
    chances = ancestry.chances(parents, np.arange(len(parents)))
    counts = ancestry.children(), ancestry.descendants()
    return Causes(parents, chances, ancestry.spontaneous, *counts)


def events_table(cascades: Cascades, causes: Causes) -> pd.DataFrame:
    starts = np.repeat(cascades.offsets[:-1], cascades.sizes)
    has_parent = (causes.parent >= 0) & (causes.probability >= causes.spontaneous)
    columns = {
        "cascade": np.repeat(cascades.names, cascades.sizes),
        "event": np.arange(len(starts)) - starts,
        "time": cascades.times,
        **causes._asdict(),
        "parent": np.where(has_parent, causes.parent - starts, -1),
        "probability": np.where(has_parent, causes.probability, causes.spontaneous),
        "type": cascades.types,
        "user": cascades.users,
    }
    return pd.DataFrame({name: own for name, own in columns.items() if own is not None})


def require_users(cascades: Cascades) -> None:
    if cascades.users is None or pd.isna(cascades.users).all():
        raise InputError(
            "influence ranks users, and these events have none: give `users` to each Cascade, or "
            'name their column with `columns={"user": "NAME"}`'
        )


def users_table(events: pd.DataFrame) -> pd.DataFrame:
    """From `events_table`. The events of no known user share a row."""
    by_user = events.groupby("user", sort=False, dropna=False)
    table = by_user[["children", "descendants"]].sum(min_count=1)
    table.insert(0, "events", by_user.size())
    return table.sort_values("descendants", ascending=False, kind="stable").reset_index()
