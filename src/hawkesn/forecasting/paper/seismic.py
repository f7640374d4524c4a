"""SEISMIC (Zhao et al., KDD 2015), as the CRAN package seismic 1.1 computes it.

Its constants were measured on Twitter, so times must be in seconds and marks raw follower counts.
"""

import numpy as np

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.numerics.arrays import Floats, Ints

# The reaction time's density is flat up to _CUTOFF seconds, and a power law from there on.
_FLAT_DENSITY = 6.265725e-4
_CUTOFF = 300.0
_DECAY = 0.2314843
_SHORTEST_WINDOW, _LONGEST_WINDOW = 300.0, 7200.0
_WINDOW_EVENTS = 5
_MEAN_FOLLOWERS = 100.0


def seismic(cascades: Cascades, until: float) -> tuple[Floats, Floats]:
    """Each cascade's infectiousness at `until`, and its final size (infinite if supercritical)."""
    seen = cascades.until(until)
    if seen.marks is None:
        raise InputError("SEISMIC needs marks (followers) for every cascade")
    starts, ages = seen.offsets[:-1], until - seen.times
    windows = np.repeat(_windows(seen, until), seen.sizes)

    # An event at exactly `until` counts towards the size, but not towards the infectiousness.
    recency = np.where(ages > 0, np.maximum(1 - ages / windows, 0.0), 0.0)
    recency[starts] = 0.0
    retweets = np.add.reduceat(recency, starts)
    exposure = np.add.reduceat(seen.marks * _weighted_reactions(ages, windows), starts)
    yet_to_react = np.add.reduceat(seen.marks * _still_to_react(ages), starts)

    with np.errstate(divide="ignore", invalid="ignore"):
        infectiousness = np.where(retweets > 0, retweets / exposure, 0.0)
        branching = _MEAN_FOLLOWERS * infectiousness
        to_come = np.where(branching < 1, infectiousness * yet_to_react / (1 - branching), np.inf)
    return infectiousness, to_come + seen.sizes


def _windows(seen: Cascades, until: float) -> Floats:
    """Half the time watched, or longer where that holds too few events."""

    def count(chosen: np.ndarray) -> Ints:
        return np.add.reduceat(chosen, seen.offsets[:-1], dtype=np.int64)

    usual = min(max(until / 2, _SHORTEST_WINDOW), _LONGEST_WINDOW)
    before = count(seen.times < until)
    inside = before - count(seen.times < until - usual)
    sixth_last = seen.offsets[:-1] + np.maximum(before - _WINDOW_EVENTS - 1, 0)
    return np.where(inside < _WINDOW_EVENTS, until - seen.times[sixth_last], usual)


def _weighted_reactions(ages: Floats, windows: Floats) -> Floats:
    """The reaction density of an event, integrated against the triangular window."""
    entry = np.maximum(ages - windows, 0.0)
    mass = _moment(ages, 0) - _moment(entry, 0)
    return (1 - ages / windows) * mass + (_moment(ages, 1) - _moment(entry, 1)) / windows


def _moment(lags: Floats, order: int) -> Floats:
    """The integral of s^order times the reaction density, from 0 to each lag."""
    flat = np.minimum(lags, _CUTOFF) ** (order + 1) / (order + 1)
    power = order - _DECAY
    tail = _CUTOFF ** (order + 1) * ((np.maximum(lags, _CUTOFF) / _CUTOFF) ** power - 1) / power
    return _FLAT_DENSITY * (flat + tail)


def _still_to_react(ages: Floats) -> Floats:
    tail = _FLAT_DENSITY * _CUTOFF / _DECAY * (np.maximum(ages, _CUTOFF) / _CUTOFF) ** -_DECAY
    return np.where(ages <= _CUTOFF, 1 - _FLAT_DENSITY * ages, tail)
