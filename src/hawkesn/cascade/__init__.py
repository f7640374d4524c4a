"""One cascade, and many of them as flat arrays with offsets."""

from hawkesn.cascade.many import (
    Cascades,
    as_cascades,
    has_followers,
    numbered_names,
    offsets_of,
    shared_clock,
)
from hawkesn.cascade.one import Cascade

__all__ = [
    "Cascade",
    "Cascades",
    "as_cascades",
    "has_followers",
    "numbered_names",
    "offsets_of",
    "shared_clock",
]
