"""Simulators of rates that vary and of ETAS, which share no code with the package."""

import heapq
from collections.abc import Callable

import numpy as np

from benchmarks.rounding_simulators import Delays

# A rate as a function of time.
Rate = Callable[[np.ndarray], np.ndarray]


def sinusoid(hours: np.ndarray) -> np.ndarray:
    """Its mean is 1, and its peak, at 06:00, is 19 times its trough."""
    return 1 + 0.9 * np.sin(2 * np.pi * hours / 24)


def square_wave(hours: np.ndarray) -> np.ndarray:
    """Its mean is 1. From 08:00 to 20:00 it is 9 times what it is at night."""
    return np.where((hours - 8) % 24 < 12, 1.8, 0.2)


def stepped(times: list[float], levels: list[float]) -> Rate:
    return lambda at: np.array(levels)[np.searchsorted(times, at, "right")]


def arrivals(rng: np.random.Generator, rate: Rate, highest: float, end: float) -> np.ndarray:
    """A Poisson process, by thinning."""
    proposed = np.sort(rng.uniform(0, end, rng.poisson(highest * end)))
    return proposed[rng.uniform(0, highest, len(proposed)) < rate(proposed)]


def offspring(
    rng: np.random.Generator,
    founders: np.ndarray,
    branching: Rate,
    highest: float,
    delays: Delays,
    end: float,
) -> np.ndarray:
    """All descendants before `end`. The branching factor is that at the time of the child."""
    generations = [founders]
    while len(parents := generations[-1]):
        parents = np.repeat(parents, rng.poisson(highest, len(parents)))
        children = parents + delays(rng, len(parents))
        kept = (children < end) & (rng.uniform(0, highest, len(children)) < branching(children))
        generations.append(children[kept])
    return np.sort(np.concatenate(generations[1:] or [np.zeros(0)]))


def sir_infections(
    rng: np.random.Generator, beta: Rate, highest: float, gamma: float, population: int
) -> np.ndarray:
    """One outbreak to its end, from a case at a random time of day 0."""
    times: list[float] = []
    contacts = [rng.random()]
    while contacts:
        time = heapq.heappop(contacts)
        if rng.random() < 1 - len(times) / population:
            times.append(time)
            period = rng.exponential(1 / gamma)
            proposed = time + rng.uniform(0, period, rng.poisson(highest * period))
            for contact in proposed[rng.uniform(0, highest, len(proposed)) < beta(proposed)]:
                heapq.heappush(contacts, contact)
    return np.array(times)


def earthquakes(
    rng: np.random.Generator, params: dict[str, float], end: float
) -> tuple[np.ndarray, np.ndarray]:
    """Times and magnitudes of ETAS, for a p other than 1. Magnitudes are 3 to 7, with b = 1."""
    mu, kappa, alpha, c, p = (params[name] for name in ("mu", "kappa", "alpha", "c", "p"))
    times, excesses = [], []
    parents = rng.uniform(0, end, rng.poisson(mu * end))
    while len(parents):
        excess = -np.log10(1 - rng.random(len(parents)) * (1 - 1e-4))
        times.append(parents)
        excesses.append(excess)
        reach = (end - parents + c) ** (1 - p) - c ** (1 - p)
        counts = rng.poisson(kappa * np.exp(alpha * excess) * reach / (1 - p))
        shares = rng.random(counts.sum()) * np.repeat(reach, counts)
        parents = np.repeat(parents, counts) + (c ** (1 - p) + shares) ** (1 / (1 - p)) - c
    order = np.argsort(np.concatenate(times))
    return np.concatenate(times)[order], 3 + np.concatenate(excesses)[order]
