"""Discussions on r/ireland, as an R data frame with a row for each post or comment."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import rdata

from hawkesn.cascade import Cascade


def convert(path: Path) -> Iterator[Cascade | str]:
    # It warns that it leaves date-times as the Unix times that they are.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            posts = rdata.read_rda(path)["messageboard_df"]
        except Exception as error:
            raise ValueError(f"it is no R data file with messageboard_df: {error}") from None
    times = posts["time"].to_numpy()
    for name, rows in posts.groupby("discussion", observed=True).indices.items():
        yield Cascade(times[rows], name=str(name))
