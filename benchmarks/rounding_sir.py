"""Bias, coverage and cost of SIR fits to rounded times, on simulated outbreaks.

The simulator shares no code with the package. Every law here has a mean delay of 1 from a case to
those that it infects.
"""

import heapq
import math
from collections.abc import Callable
from functools import partial

import numpy as np

import hawkesn
from benchmarks.rounding import Runs, Setting, report

# From a generator to one infectious period.
Period = Callable[[np.random.Generator], float]


def exponential(rng: np.random.Generator) -> float:
    """EXP with gamma = 1."""
    return rng.exponential()


def lomax(rng: np.random.Generator) -> float:
    """PL with theta = 3 and c = 2."""
    return 2 * rng.pareto(4)


def rayleigh(rng: np.random.Generator) -> float:
    """GAUSS with theta = sqrt(pi / 2)."""
    return rng.rayleigh(math.sqrt(math.pi / 2))


def outbreak(
    rng: np.random.Generator, beta: float, period: Period, population: int
) -> tuple[np.ndarray, np.ndarray]:
    """Infections and recoveries to the end. A contact counts if it meets someone susceptible."""
    cases: list[tuple[float, float]] = []
    # The first case falls anywhere in its tick, whichever tick is tried.
    contacts = [rng.uniform(0, 3)]
    while contacts:
        time = heapq.heappop(contacts)
        if rng.random() < 1 - len(cases) / population:
            length = period(rng)
            cases.append((time, time + length))
            for delay in rng.uniform(0, length, rng.poisson(beta * length)):
                heapq.heappush(contacts, time + delay)
    # The order of the rows must not tell who came first within a tick.
    infections, recoveries = rng.permutation(cases).T
    return infections, recoveries


def _setting(
    name: str,
    method: str,
    law: tuple[str, Period, dict[str, float], dict[str, float]],
    beta: float,
    size: tuple[int, int, int],
) -> Setting:
    """`law` is a model, its periods, its true and fixed shape; `size` a count, N and least size."""
    (model, period, shape, fixed), (count, population, least) = law, size

    def simulate(rng: np.random.Generator) -> Runs:
        runs: Runs = []
        while len(runs) < count:
            infections, recoveries = outbreak(rng, beta, period, population)
            if len(infections) >= least:
                runs.append((infections, recoveries if method == "observed" else None))
        return runs

    fit = partial(hawkesn.fit_sir, model=model, until=math.inf, method=method, fixed=fixed)
    truth = {"beta": beta, **shape}
    truth |= {"N": population} if model.endswith("N") and "N" not in fixed else {}
    return Setting(f"{name}, {method}", simulate, fit, truth)


_CLASSIC = ("EXPN", exponential, {"gamma": 1.0}, {})
_ONE, _TWENTY, _SMALL = (1, 500, 50), (20, 100, 1), (200, 10**9, 1)
SETTINGS = (
    *(
        _setting(name, method, law, beta, size)
        for method in ("observed", "exact")
        for name, law, beta, size in (
            ("one outbreak", _CLASSIC, 2.0, _ONE),
            ("20 outbreaks", _CLASSIC, 2.0, _TWENTY),
            ("200 small outbreaks", ("EXP", *_CLASSIC[1:]), 0.7, _SMALL),
        )
    ),
    _setting("one outbreak of known N", "exact", (*_CLASSIC[:3], {"N": 500}), 2.0, _ONE),
    _setting("20 power-law", "filter", ("PLN", lomax, {"c": 2.0}, {"theta": 3}), 3.0, _TWENTY),
    _setting(
        "20 Gaussian",
        "filter",
        ("GAUSSN", rayleigh, {"theta": math.sqrt(math.pi / 2)}, {}),
        1.3,
        _TWENTY,
    ),
)

if __name__ == "__main__":
    report(SETTINGS)
