"""Simulators that share no code with the package, so that a fault cannot hide in both."""

import heapq
from collections.abc import Callable

import numpy as np

# From a generator and a count to that many delays between a parent and its children.
Delays = Callable[[np.random.Generator, int], np.ndarray]


def exponential(rng: np.random.Generator, count: int) -> np.ndarray:
    """EXP with theta = 1."""
    return rng.exponential(size=count)


def lomax(rng: np.random.Generator, count: int) -> np.ndarray:
    """PL with theta = 3 and c = 2, whose mean delay is 1."""
    return 2 * rng.pareto(3, count)


def half_normal(rng: np.random.Generator, count: int) -> np.ndarray:
    """GAUSS with theta = sqrt(pi / 2), whose mean delay is 1."""
    return np.sqrt(np.pi / 2) * np.abs(rng.standard_normal(count))


def family(
    rng: np.random.Generator, founders: np.ndarray, offspring: float, delays: Delays, end: float
) -> np.ndarray:
    """The founders and all their descendants before `end`, a generation at a time."""
    generations = [founders]
    while len(parents := generations[-1]):
        parents = np.repeat(parents, rng.poisson(offspring, len(parents)))
        children = parents + delays(rng, len(parents))
        generations.append(children[children < end])
    return np.sort(np.concatenate(generations))


def stream(
    rng: np.random.Generator, mu: float, offspring: float, delays: Delays, end: float
) -> np.ndarray:
    """A Hawkes process with a background rate, from 0 to `end`."""
    return family(rng, rng.uniform(0, end, rng.poisson(mu * end)), offspring, delays, end)


def outbreak(
    rng: np.random.Generator, start: float, offspring: float, delays: Delays, population: int
) -> np.ndarray:
    """HawkesN to its end: an event's contacts count if they meet someone still susceptible."""
    times: list[float] = []
    contacts = [start]
    while contacts:
        time = heapq.heappop(contacts)
        if rng.random() < 1 - len(times) / population:
            times.append(time)
            for delay in delays(rng, rng.poisson(offspring)):
                heapq.heappush(contacts, time + delay)
    return np.array(times)


def rounded(times: np.ndarray, tick: float) -> np.ndarray:
    return tick * np.floor(times / tick)
