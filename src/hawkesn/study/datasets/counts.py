"""The counts and sums by which a converted data set is known, whatever its names and order."""

from collections.abc import Mapping

import numpy as np

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError


def check_counts(cascades: Cascades, expected: Mapping[str, float], path: str) -> None:
    found = {
        "cascades": len(cascades),
        "events": len(cascades.times),
        "sum_of_times": cascades.times.sum(),
        "sum_of_followers": 0 if cascades.marks is None else cascades.marks.sum(),
        "min_size": cascades.sizes.min(),
        "median_size": np.median(cascades.sizes),
        "max_size": cascades.sizes.max(),
    }
    # The published figures are whole numbers.
    if wrong := [name for name in expected if abs(found[name] - expected[name]) > 0.5]:
        told = "; ".join(f"{name} is {found[name]:,.0f}, not {expected[name]:,}" for name in wrong)
        raise InputError(f"{path} does not hold the expected events: {told}")
