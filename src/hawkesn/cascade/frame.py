"""Cascades as a DataFrame with a row for each event."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hawkesn.cascade.many import Cascades, as_cascades, has_magnitudes
from hawkesn.cascade.one import FLAGS, LEADS, OPTIONAL, Cascade

ATTRIBUTE = "hawkesn"


class Provenance(dict[str, Any]):
    """What a frame's `attrs` hold of its cascades' clock.

    pandas keeps `attrs` whatever is done to the columns, so they alone cannot be believed. `source`
    has the events that the clock is true of, for the reader to check the rows against. This is a
    dictionary because `to_parquet` writes `attrs` as JSON.
    """

    source: Cascades

    def __deepcopy__(self, memo: object) -> "Provenance":
        # pandas copies `attrs` deeply at every operation.
        return self


def frame_of(cascades: Cascades) -> pd.DataFrame:
    """`events_frame`, with the clock in its `attrs`."""
    provenance = Provenance(
        unit=cascades.unit,
        resolution=cascades.resolution and float(cascades.resolution),
        started=bool(cascades.started),
        dated=cascades.origins is not None,
    )
    nothing: dict[str, Any] = dict.fromkeys(set(OPTIONAL) - set(LEADS))
    provenance.source = replace(cascades, **nothing)
    frame = events_frame(cascades)
    frame.attrs[ATTRIBUTE] = provenance
    return frame


def events_frame(cascades: Cascade | Iterable[Cascade]) -> pd.DataFrame:
    """A row for each event, as files hold them: with no unit, start or calendar."""
    many = as_cascades(cascades)
    columns: dict[str, Any] = {"cascade": np.repeat(many.names, many.sizes), "time": many.times}
    if has_magnitudes(many):
        columns["magnitude"] = many.marks
    elif many.marks is not None:
        whole = (many.marks % 1 == 0).all() and (many.marks < 2**53).all()
        columns["followers"] = many.marks.astype(np.int64) if whole else many.marks
    if many.recoveries is not None:
        columns["recovered"] = np.where(np.isinf(many.recoveries), np.nan, many.recoveries)
    if many.users is not None:
        columns["user"] = many.users
    if many.types is not None:
        whole = pd.api.types.infer_dtype(many.types, skipna=False) == "integer"
        columns["type"] = pd.Series(many.types).infer_objects() if whole else many.types
    if many.capped is not None and many.capped.any():
        columns["capped"] = np.repeat(many.capped, many.sizes)
    columns |= {role: flags for role in FLAGS if (flags := getattr(many, role)) is not None}
    return pd.DataFrame(columns)
