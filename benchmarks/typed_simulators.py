"""Events with types, simulated by generations and without the package."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from hawkesn import Cascade
from hawkesn.numerics.arrays import Floats, Ints

# The delays of children, from their parents' types and their own.
Delays = Callable[[np.random.Generator, Ints, Ints], Floats]


def exponential(rates: ArrayLike) -> Delays:
    """One rate, or one for each link."""
    given = np.asarray(rates, dtype=float)
    return lambda rng, parents, own: (
        rng.exponential(size=len(own)) / (given[parents, own] if given.ndim else given)
    )


def descendants(
    rng: np.random.Generator,
    times: Floats,
    types: Ints,
    matrix: Floats,
    delays: Delays,
    end: float = math.inf,
) -> tuple[Floats, Ints]:
    """Some founders and all their offspring, in order. `matrix` has a row for the parent's type."""
    found = [(times, types)]
    while len(times):
        children = rng.poisson(matrix[types]).ravel()
        parents, own = np.divmod(np.repeat(np.arange(len(children)), children), len(matrix))
        later = times[parents] + delays(rng, types[parents], own)
        times, types = later[later < end], own[later < end]
        found.append((times, types))
    times, types = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(times, kind="stable")
    return times[order], types[order]


def stream(
    rng: np.random.Generator, matrix: ArrayLike, delays: Delays, events: int
) -> tuple[Cascade, float]:
    """About so many events, and the window's end. The types share a background rate of 1."""
    links = np.asarray(matrix, dtype=float)
    backgrounds = np.full(len(links), 1 / len(links))
    end = events / np.linalg.solve(np.eye(len(links)) - links.T, backgrounds).sum()
    types = np.repeat(np.arange(len(links)), rng.poisson(backgrounds * end))
    times, types = descendants(rng, rng.uniform(0, end, len(types)), types, links, delays, end)
    return Cascade(times, types=types, start=0), float(end)


def finished(
    rng: np.random.Generator, matrix: ArrayLike, delays: Delays, count: int
) -> list[Cascade]:
    """Each starts with one event, of any type."""
    links = np.asarray(matrix, dtype=float)
    runs = (
        descendants(rng, np.zeros(1), rng.integers(len(links), size=1), links, delays)
        for _ in range(count)
    )
    return [Cascade(times, types=types) for times, types in runs]


def outbreak(
    rng: np.random.Generator, matrix: ArrayLike, theta: float, populations: Sequence[int]
) -> Cascade:
    """HawkesN with an exponential kernel, to its end, from one case of the first type."""
    links = np.asarray(matrix, dtype=float)
    times, types = [0.0], [0]
    # The offspring that are still to come, if nobody were used up.
    pending = links[0].copy()
    while True:
        left = 1 - np.bincount(types, minlength=len(links)) / np.array(populations)
        expected = pending * left
        if (needed := rng.exponential()) >= expected.sum():
            return Cascade(times, types=types)
        decay = 1 - needed / expected.sum()
        times.append(times[-1] - math.log(decay) / theta)
        types.append(int(rng.choice(len(links), p=expected / expected.sum())))
        pending = pending * decay + links[types[-1]]


def sparse_matrix(rng: np.random.Generator, count: int, radius: float) -> Floats:
    """Each type excites itself, and about three in ten of the other links exist."""
    matrix = rng.uniform(0.2, 1, (count, count)) * (rng.random((count, count)) < 0.3)
    matrix += np.eye(count) / 2
    return matrix * radius / np.abs(np.linalg.eigvals(matrix)).max()
