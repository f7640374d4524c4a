"""The filter's state: cases of about one age and one mark, pooled into cohorts.

Pooling makes the filter's cost near-linear. It follows from the data alone, never from the
parameters, so the likelihood stays smooth in those.
"""

from typing import NamedTuple

import numpy as np

from hawkesn.likelihood.sir.recovery_table import RecoveryTable, hazard_by
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled_inner

# The ages in a cohort differ by at most this share, and the logs of its marks by at most this.
AGE_SPREAD, MARK_SPREAD = 0.2, 0.5
# Loops run over a multiple of this many slots, as a vectorised loop's remainder is slow.
LANES = 8


class Cohorts(NamedTuple):
    """A slot for each, oldest first. A spare slot has no members."""

    members: Floats
    times: Floats  # the mean of its infections
    weights: Floats  # of one member
    ill: Floats  # a member's chance of being still infectious
    gone: Floats  # and of having recovered
    hazards: Floats  # cumulative, at its present age
    earliest: Floats
    latest: Floats
    scratch: Floats
    logs: Floats
    kinds: Ints  # the class of its marks
    cells: Ints


def blank_cohorts(cases: int) -> Cohorts:
    # The margin keeps the rows far enough apart for loops over them to be vectorised.
    slots = cases + LANES + 64
    return Cohorts(*np.zeros((10, slots)), *np.zeros((2, slots), np.int64))


def kinds_of(log_marks: Floats) -> Ints:
    return (log_marks / MARK_SPREAD).astype(np.int64)


def work_of(sizes: Ints, log_marks: Floats) -> Floats:
    """For each outbreak, roughly the cohorts that are updated in one pass."""
    kinds = len(np.unique(kinds_of(log_marks)))
    return sizes * np.minimum(sizes / 2, kinds * np.log(sizes) / AGE_SPREAD)


@compiled_inner
def join(cohorts: Cohorts, slot: int, time: float, weight: float, kind: int) -> None:
    cohorts.members[slot], cohorts.weights[slot], cohorts.kinds[slot] = 1.0, weight, kind
    cohorts.times[slot] = cohorts.earliest[slot] = cohorts.latest[slot] = time
    cohorts.ill[slot], cohorts.gone[slot], cohorts.hazards[slot] = 1.0, 0.0, 0.0


@compiled_inner
def pad(cohorts: Cohorts, used: int) -> int:
    """Clear the spare slots up to a multiple of `LANES`, and give that."""
    slots = (used + LANES - 1) // LANES * LANES
    for j in range(used, slots):
        cohorts.members[j], cohorts.ill[j], cohorts.gone[j], cohorts.times[j] = 0.0, 0.0, 1.0, 0.0
    return slots


@compiled_inner
def pool(cohorts: Cohorts, used: int, now: float, table: RecoveryTable, newest: Ints) -> int:
    """Merge the cohorts that have grown alike, and count those left. `newest` is by kind."""
    members, times, weights, ill, gone, hazards, earliest, latest, _, _, kinds, _ = cohorts
    for j in range(used):
        newest[kinds[j]] = -1
    kept = 0
    for j in range(used):
        into = newest[kinds[j]]
        if into >= 0 and latest[j] - earliest[into] <= AGE_SPREAD * (now - latest[j]):
            share = members[j] / (members[into] + members[j])
            mean = ill[into] + share * (ill[j] - ill[into])
            # The cohort keeps the expected weight of those infectious.
            weights[into] += share * ill[j] / (mean + 1e-300) * (weights[j] - weights[into])
            times[into] += share * (times[j] - times[into])
            gone[into] += share * (gone[j] - gone[into])
            members[into], ill[into], latest[into] = members[into] + members[j], mean, latest[j]
            hazards[into] = hazard_by(table, max(now - times[into], 0.0))
            continue
        members[kept], times[kept], weights[kept] = members[j], times[j], weights[j]
        ill[kept], gone[kept], hazards[kept] = ill[j], gone[j], hazards[j]
        earliest[kept], latest[kept], kinds[kept] = earliest[j], latest[j], kinds[j]
        newest[kinds[j]], kept = kept, kept + 1
    return kept
