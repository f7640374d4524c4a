"""The filter's state: cases of about one age and one mark, pooled into cohorts.

Pooling makes the filter's cost near-linear. It follows from the data alone, never from the
parameters, so the likelihood stays smooth in those.
"""

from typing import NamedTuple

import numpy as np

from hawkesn.likelihood.fast.workspace import MARGIN
from hawkesn.likelihood.sir.recovery_table import RecoveryTable, hazard_by
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled_inner

# The ages in a cohort differ by at most this share, and the logs of its marks by at most this.
# Both are tuned, to trade accuracy for speed.
AGE_SPREAD = 0.2
MARK_SPREAD = 0.5
# Loops run over a multiple of this many slots, as a vectorised loop's remainder is slow.
LANES = 8


class Cohorts(NamedTuple):
    """A slot for each, oldest first. A spare slot has no members."""

    members: Floats
    times: Floats  # the mean of its infections
    weights: Floats  # of one member
    infectious: Floats  # a member's chance of being still infectious
    recovered: Floats  # and of having recovered
    hazards: Floats  # cumulative, at its present age
    earliest: Floats  # of its infections
    latest: Floats
    scratch: Floats
    logs: Floats  # of the chance of being infectious, during a long silence
    classes: Ints  # the class of its marks
    cells: Ints  # of the recovery table, at its age


def blank_cohorts(cases: int) -> Cohorts:
    # The margin keeps the arrays far enough apart for loops over them to be vectorised.
    slots = cases + LANES + MARGIN
    return Cohorts(
        members=np.zeros(slots),
        times=np.zeros(slots),
        weights=np.zeros(slots),
        infectious=np.zeros(slots),
        recovered=np.zeros(slots),
        hazards=np.zeros(slots),
        earliest=np.zeros(slots),
        latest=np.zeros(slots),
        scratch=np.zeros(slots),
        logs=np.zeros(slots),
        classes=np.zeros(slots, np.int64),
        cells=np.zeros(slots, np.int64),
    )


def classes_of(log_marks: Floats) -> Ints:
    return (log_marks / MARK_SPREAD).astype(np.int64)


def work_of(sizes: Ints, log_marks: Floats) -> Floats:
    """For each outbreak, roughly the cohorts that are updated in one pass."""
    classes = len(np.unique(classes_of(log_marks)))
    return sizes * np.minimum(sizes / 2, classes * np.log(sizes) / AGE_SPREAD)


@compiled_inner
def join(cohorts: Cohorts, slot: int, time: float, weight: float, mark_class: int) -> None:
    cohorts.members[slot] = 1.0
    cohorts.weights[slot] = weight
    cohorts.classes[slot] = mark_class
    cohorts.times[slot] = cohorts.earliest[slot] = cohorts.latest[slot] = time
    cohorts.infectious[slot] = 1.0
    cohorts.recovered[slot] = 0.0
    cohorts.hazards[slot] = 0.0


@compiled_inner
def pad(cohorts: Cohorts, used: int) -> int:
    """Clear the spare slots up to a multiple of `LANES`, and give that."""
    slots = (used + LANES - 1) // LANES * LANES
    for j in range(used, slots):
        cohorts.members[j] = 0.0
        cohorts.infectious[j] = 0.0
        cohorts.recovered[j] = 1.0
        cohorts.times[j] = 0.0
    return slots


@compiled_inner
def pool(cohorts: Cohorts, used: int, now: float, table: RecoveryTable, newest: Ints) -> int:
    """Merge the cohorts that have grown alike, and count those left. `newest` is by class."""
    members = cohorts.members
    times = cohorts.times
    weights = cohorts.weights
    infectious = cohorts.infectious
    recovered = cohorts.recovered
    hazards = cohorts.hazards
    earliest = cohorts.earliest
    latest = cohorts.latest
    classes = cohorts.classes
    for j in range(used):
        newest[classes[j]] = -1
    kept = 0
    for j in range(used):
        into = newest[classes[j]]
        if into >= 0 and latest[j] - earliest[into] <= AGE_SPREAD * (now - latest[j]):
            share = members[j] / (members[into] + members[j])
            mean = infectious[into] + share * (infectious[j] - infectious[into])
            # The cohort keeps the expected weight of those infectious, who may be none.
            infectious_share = share * infectious[j] / (mean + 1e-300)
            weights[into] += infectious_share * (weights[j] - weights[into])
            times[into] += share * (times[j] - times[into])
            recovered[into] += share * (recovered[j] - recovered[into])
            members[into] = members[into] + members[j]
            infectious[into] = mean
            latest[into] = latest[j]
            hazards[into] = hazard_by(table, max(now - times[into], 0.0))
            continue
        members[kept] = members[j]
        times[kept] = times[j]
        weights[kept] = weights[j]
        infectious[kept] = infectious[j]
        recovered[kept] = recovered[j]
        hazards[kept] = hazards[j]
        earliest[kept] = earliest[j]
        latest[kept] = latest[j]
        classes[kept] = classes[j]
        newest[classes[j]] = kept
        kept += 1
    return kept
