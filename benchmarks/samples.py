"""The real cascades that the benchmarks start from, and cascades of other sizes made of them."""

from dataclasses import replace
from pathlib import Path

import numpy as np

import hawkesn
from hawkesn.cascade import Cascades, numbered_names, offsets_of
from hawkesn.evaluation.residuals import spread_times
from hawkesn.numerics.arrays import Ints
from hawkesn.numerics.seeds import stream

FOLDER = Path("../shared/data")


def read(folder: Path, name: str) -> Cascades:
    try:
        return hawkesn.read_cascades(
            folder / name / "data.csv.gz", index=folder / name / "index.csv"
        )
    except hawkesn.InputError as error:
        raise SystemExit(f"{error}\nName the folder of the samples with DATA=folder.") from None


def without_ties(cascades: Cascades) -> Cascades:
    return spread_times(cascades, 1.0, (stream(0, name) for name in cascades.names))


def prefixes(cascades: Cascades, events: int, count: int) -> Cascades:
    """The first events of the first few long cascades that start with a single post."""
    alone = cascades.times[cascades.offsets[:-1] + 1] > 0
    chosen = np.flatnonzero((cascades.sizes >= 5000) & alone)[:count]
    return without_ties(cascades.take(chosen).first(events))


def grown(cascades: Cascades, events: int, count: int) -> Cascades:
    """The few largest cascades, each brought to so many events."""
    donors = cascades.take(np.argsort(-cascades.sizes, kind="stable")[:count])
    made = resized(donors, np.full(count, events), stream(0, "growth"))
    # Ties with the post would stay, so the retweets move a second away from it.
    times = made.times + 1
    times[made.offsets[:-1]] = 0
    return without_ties(replace(made, times=times))


def resized(donors: Cascades, sizes: Ints, rng: np.random.Generator) -> Cascades:
    """Each donor's post, and retweets drawn from its own until it has the size wanted.

    A drawn retweet keeps its followers, and moves to a random second since the event before it.
    """
    assert donors.marks is not None
    offsets = offsets_of(sizes)
    shares = rng.random(offsets[-1])
    # Sorting shares within each cascade sorts its times.
    owners = np.repeat(np.arange(len(sizes)), sizes)
    shares = np.sort(shares + owners) - owners
    places = donors.offsets[owners] + shares * (donors.sizes[owners] - 1)
    events = np.minimum(places.astype(np.int64) + 1, donors.offsets[owners + 1] - 1)
    times = np.round(np.interp(places, np.arange(len(donors.times)), donors.times))
    times[offsets[:-1]], events[offsets[:-1]] = 0, donors.offsets[:-1]
    return Cascades(times, offsets, numbered_names(len(sizes)), donors.marks[events])
