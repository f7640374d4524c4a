"""CED: rumours and other posts on Weibo, each with its reposts and comments."""

import json
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from hawkesn.cascade import Cascade
from hawkesn.numerics.arrays import Floats
from hawkesn.study.datasets.samples.archive import members

_FILES = r"CED_Dataset/(original-microblog|[^/]*-repost)/([^/]+)\.json"
# Reposts are dated in Beijing, eight hours ahead of UTC.
_EPOCH = pd.Timestamp("1970-01-01 08:00")


def convert(path: Path) -> Iterator[Cascade | str]:
    roots: dict[str, float] = {}
    reposts: dict[str, Floats] = {}
    for found, content in members(path, _FILES):
        if found[1] == "original-microblog":
            roots[found[2]] = _posted(json.loads(content)["time"])
        else:
            dates = pd.Index([repost.get("date") for repost in json.loads(content)], dtype=object)
            stamps = pd.to_datetime(dates, format="%Y-%m-%d %H:%M:%S", errors="coerce")
            reposts[found[2]] = (stamps - _EPOCH).total_seconds().to_numpy()
    for name, times in reposts.items():
        if name not in roots:
            yield "no first post"
        elif np.isnan(times).any():
            yield "an event with no full date"
        elif (times < roots[name]).any():
            yield "an event before the first post"
        else:
            yield Cascade(np.append(roots[name], times), name=name)


def _posted(time: float | str) -> float:
    if isinstance(time, str):
        return datetime.strptime(time, "%a %b %d %H:%M:%S %z %Y").timestamp()
    return time
