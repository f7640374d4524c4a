"""A timeline as the arrays that SIR's compiled passes take."""

import numpy as np
from numpy.typing import NDArray

from hawkesn.likelihood.timeline import Timeline
from hawkesn.numerics.arrays import Floats, Ints

Flags = NDArray[np.bool_]
# Times, offsets, is_case, is_scored, is_observed and infected, as in a `Timeline`. A named tuple
# would take longer to pass than a small outbreak takes to evaluate.
Moments = tuple[Floats, Ints, Flags, Flags, Flags, Ints]


def moments_of(line: Timeline, times: Floats | None = None) -> Moments:
    """`times` replace those of the timeline."""
    is_case = np.zeros(len(line.times), dtype=bool)
    is_case[line.events] = True
    times = line.times if times is None else times
    return times, line.offsets, is_case, line.is_scored, line.is_observed, line.infected
