"""What the steps of the Gibbs sampler share: the models as arrays, and the scratch space.

A model without types has one type, and one link.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hawkesn.fitting.rounding.chain import Words
from hawkesn.fitting.rounding.kernel_table import Bands, blank_bands
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.bisection import last_at_most
from hawkesn.numerics.compiled import compiled_inline

# The parent of an event that the background rate caused.
BACKGROUND = -1
# That of an event that is given, or that nothing can have caused.
NO_PARENT = -2


class Course(NamedTuple):
    """From `edges[k]` on, the rates are `scales[scale_rows[k]]` and likewise `backgrounds`.

    Cascade c has the edges `offsets[c]:offsets[c + 1]`, and its first is minus infinity.
    """

    edges: Floats
    offsets: Ints
    scale_rows: Words
    background_rows: Words
    scales: Floats  # the factor on each link's table, by parent's type and child's
    backgrounds: Floats  # mu, by type


class Models(NamedTuple):
    """The model of each group. `tables[group]` holds its log kernels at `lags`."""

    tables: Floats
    lags: Floats
    is_step: bool
    per_member: Floats  # 1 / N, by group and type
    course: Course
    scores_first: bool
    # For each recorded event.
    weights: Floats
    types: Ints
    is_given: NDArray[np.bool_]
    is_local: NDArray[np.bool_]


class Runs(NamedTuple):
    """One cascade's events, type by type. Each run ends in a spare place at an infinite time."""

    starts: Words
    stops: Words  # the spare places
    events: Ints  # the position in the cascade
    times: Floats
    weight_before: Floats  # within the run
    onward: Floats  # the differences of the kernel's sum over each event's successors, over N


class Envelope(NamedTuple):
    """Over the possible parents of one event, with a row for each of their types."""

    # Band b holds the places from `edge[b + 1]` up to `edge[b]`; its mass ends at `mass[b + 1]`.
    edge: Words
    mass: Floats
    used: Words  # the bands before the last, which holds all the older events
    factor: Floats  # on the bands' heights


class Work(NamedTuple):
    """Scratch arrays, for one cascade."""

    # For each event.
    types: Ints
    derivative: Floats  # of the compensator, in the event's time
    parent: Ints
    child: Ints  # the first, and `sibling` leads to the others
    sibling: Ints
    # For each type.
    left: Floats  # the susceptible share at the end
    susceptible: Floats
    to_end: Floats
    to_end_stamp: Floats  # the bin that `to_end` is for
    runs: Runs
    envelope: Envelope
    logs: Floats
    bands: Bands


def blank_work(events: int, models: Models) -> Work:
    """For cascades of up to so many events."""
    _, rows, nodes = models.tables.shape
    types = models.per_member.shape[1]
    places = events + types
    return Work(
        types=np.empty(events, np.int64),
        derivative=np.empty(events),
        parent=np.empty(events, np.int64),
        child=np.empty(events, np.int64),
        sibling=np.empty(events, np.int64),
        left=np.empty(types),
        susceptible=np.empty(types),
        to_end=np.empty(types),
        to_end_stamp=np.empty(types),
        runs=Runs(
            starts=np.empty(types, np.uint64),
            stops=np.empty(types, np.uint64),
            events=np.empty(places, np.int64),
            times=np.empty(places),
            weight_before=np.empty(places),
            onward=np.empty(places),
        ),
        envelope=Envelope(
            edge=np.empty((types, nodes + 1), np.uint64),
            mass=np.empty((types, nodes + 1)),
            used=np.empty(types, np.uint64),
            factor=np.empty(types),
        ),
        logs=np.empty((rows, nodes)),
        bands=blank_bands(rows, nodes),
    )


@compiled_inline
def edge_before(course: Course, cascade: int, time: float) -> int:
    return last_at_most(course.edges, course.offsets[cascade], course.offsets[cascade + 1], time)
