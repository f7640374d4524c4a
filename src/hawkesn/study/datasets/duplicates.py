"""Removing cascades that repeat an earlier one."""

import hashlib
from itertools import pairwise

import numpy as np

from hawkesn.cascade import Cascades


def drop_duplicates(cascades: Cascades) -> Cascades:
    """The first of each set of cascades with equal times, marks and recoveries, in their order."""
    columns = [c for c in (cascades.times, cascades.marks, cascades.recoveries) if c is not None]
    firsts: dict[bytes, int] = {}
    for position, (start, stop) in enumerate(pairwise(cascades.offsets)):
        # Adding zero makes -0.0 and 0.0 the same bytes.
        events = np.concatenate([column[start:stop] for column in columns]) + 0.0
        firsts.setdefault(hashlib.sha256(events.tobytes()).digest(), position)
    return cascades if len(firsts) == len(cascades) else cascades.take(list(firsts.values()))
