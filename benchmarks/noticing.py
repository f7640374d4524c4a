"""How often a constant-rate fit is told that its rates vary, rightly and wrongly, and at what cost.

The data are simulated, by code that shares nothing with the package.
"""

import argparse
import heapq
import math
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np

import hawkesn
from benchmarks.rounding_simulators import Delays, exponential, family, half_normal, lomax
from benchmarks.timing import print_table
from hawkesn.fitting.diagnostics import DIAGNOSTICS
from hawkesn.fitting.diagnostics.on_variation import varying_rates

CODES = ("rhythm", "changing_rate")
Simulator = Callable[[np.random.Generator], Any]


def stream(
    rng: np.random.Generator,
    events: int,
    days: float,
    kappa: float,
    swing: float = 0.0,
    delay: float = 0.5,
    delays: Delays = exponential,
    period: float = 24.0,
    unit: str | None = "h",
) -> hawkesn.Cascade:
    """In hours. The background goes up and down by the share `swing` of its mean."""
    end = 24 * days
    founders = rng.uniform(0, end, rng.poisson(2 * events * (1 - kappa)))
    heights = 1 + swing * np.sin(2 * np.pi * (founders / period + rng.random()))
    founders = founders[2 * rng.random(len(founders)) < heights]
    times = family(rng, founders, kappa, lambda rng, count: delay * delays(rng, count), end)
    return hawkesn.Cascade(times, time_unit=unit)


def spread(
    rng: np.random.Generator,
    r0: float,
    population: float,
    factor: float = 1.0,
    after: float = math.inf,
    most: float = math.inf,
    sir: bool = False,
    delays: Delays = exponential,
    rho: float = 0.0,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Times, marks and recoveries in days, with 5 to a generation, for at most `most` cases.

    From the case numbered `after` on, the rate is `factor` times what it was.
    """
    cases: list[tuple[float, float, float]] = []
    contacts = [0.0]
    while contacts and len(cases) < most:
        now = heapq.heappop(contacts)
        if rng.random() < (1 - len(cases) / population) * (factor if len(cases) >= after else 1):
            mark = 1 + rng.pareto(1.016) if rho else 1.0
            mean = r0 * mark**rho * (1 - rho / 1.016)
            lasts = delays(rng, 1)[0]
            count = rng.poisson(mean * lasts if sir else mean)
            cases.append((now, mark, now + 5 * lasts))
            for delay in rng.uniform(0, lasts, count) if sir else delays(rng, count):
                heapq.heappush(contacts, now + 5 * delay)
    times, marks, recoveries = np.array(cases).T
    return times, marks, recoveries


def outbreak(
    rng: np.random.Generator, *values: Any, least: int = 150, record: str = "times", **named: Any
) -> Any:
    """The first outbreak of `least` cases or more: its "times", "counts" or "recoveries"."""
    times = marks = recoveries = np.empty(0)
    while len(times) < least:
        times, marks, recoveries = spread(rng, *values, **named)
    if record == "counts":
        return hawkesn.Cascade(np.floor(times + rng.random()), time_unit="d")
    seen = recoveries if record == "recoveries" else None
    return hawkesn.Cascade(times, marks, seen, time_unit="d")


def several(rng: np.random.Generator, count: int, simulate: Simulator) -> list[Any]:
    return [simulate(rng) for _ in range(count)]


def _case(simulator: Any, *values: Any, **named: Any) -> Simulator:
    return lambda rng: simulator(rng, *values, **named)


def _fit(model: str, **options: Any) -> Callable[[Any], Any]:
    return partial(hawkesn.fit, model=model, **options)


STREAM = _fit("EXP", background=True)
SIR = partial(_fit, "EXPN", sir=True)
RIGHT = {
    "Poisson, 300 in 10 days": (_case(stream, 300, 10, 0.0), STREAM),
    "Stream, 60 in 5 days": (_case(stream, 60, 5, 0.4), STREAM),
    "Stream, 400 in 60 days": (_case(stream, 400, 60, 0.5), STREAM),
    "Stream, 1,000 in 4 days, kappa 0.8": (_case(stream, 1000, 4, 0.8, delay=2), STREAM),
    "Stream, 5,000 in 30 days, no unit": (_case(stream, 5000, 30, 0.6, unit=None), STREAM),
    "Stream, PL, 500 in 30 days": (
        _case(stream, 500, 30, 0.6, delays=lomax),
        _fit("PL", background=True),
    ),
    "Stream, heavy PL, 2,000 in 60 days": (
        _case(stream, 2000, 60, 0.7, delay=0.05, delays=lambda rng, count: rng.pareto(0.5, count)),
        _fit("PL", background=True),
    ),
    "Stream, GAUSS, 300 in 30 days": (
        _case(stream, 300, 30, 0.6, delay=2, delays=half_normal),
        _fit("GAUSS", background=True),
    ),
    "Stream, hourly counts": (
        lambda rng: hawkesn.Cascade(
            np.floor(stream(rng, 600, 20, 0.5, delay=2).times), time_unit="h"
        ),
        _fit("EXP", background=True, resolution=1),
    ),
    "Stream, with history": (
        lambda rng: hawkesn.Cascade(stream(rng, 600, 20, 0.6).times, time_unit="h", start=100),
        STREAM,
    ),
    "Joint, 4 streams": (_case(several, 4, _case(stream, 200, 10, 0.5)), STREAM),
    "HawkesN, with a background of 0": (_case(outbreak, 2, 500), _fit("EXPN", background=True)),
    "Cascade, EXP": (_case(outbreak, 0.95, math.inf, least=50, most=5000), _fit("EXP", until=None)),
    "Cascade, mPL": (
        _case(outbreak, 0.95, math.inf, least=50, most=5000, delays=lomax, rho=0.4),
        _fit("mPL"),
    ),
    "HawkesN, N = 80": (_case(outbreak, 2, 80, least=45), _fit("EXPN")),
    "HawkesN, N = 500": (_case(outbreak, 2, 500), _fit("EXPN", until=math.inf)),
    "HawkesN, all but kappa fixed": (
        _case(outbreak, 2, 500),
        _fit("EXPN", fixed={"N": 500, "theta": 0.2}),
    ),
    "HawkesN, mPLN": (_case(outbreak, 2, 500, delays=lomax, rho=0.4), _fit("mPLN")),
    "HawkesN, counts": (_case(outbreak, 2, 500, record="counts"), _fit("EXPN", resolution=1)),
    "Joint, 5 outbreaks": (
        _case(several, 5, _case(outbreak, 2, 200, least=50)),
        _fit("EXPN", until=math.inf),
    ),
    "Joint, 300 cascades": (
        _case(several, 300, _case(outbreak, 0.8, math.inf, least=1)),
        _fit("EXP", until=math.inf),
    ),
    "SIR, N = 500": (_case(outbreak, 2, 500, sir=True), SIR(until=math.inf)),
    "SIR, all but beta fixed": (
        _case(outbreak, 2, 500, sir=True),
        SIR(fixed={"N": 500, "gamma": 0.2}),
    ),
    "SIR, growing": (_case(outbreak, 1.5, 1e5, most=400, sir=True), SIR(fixed={"N": 1e5})),
    "SIR, recoveries seen": (
        _case(outbreak, 2, 500, sir=True, record="recoveries"),
        SIR(until=math.inf),
    ),
    "SIR, filter": (_case(outbreak, 2, 300, sir=True), SIR(until=math.inf, method="filter")),
    "SIR, counts, free": (
        _case(outbreak, 2, 400, sir=True, record="counts"),
        SIR(until=math.inf, resolution=1),
    ),
    "SIR, counts": (
        _case(outbreak, 2, 400, sir=True, record="counts"),
        SIR(until=math.inf, resolution=1, fixed={"N": 400, "gamma": 0.2}),
    ),
}
RHYTHMS = {
    f"{events:,} in {days} days, kappa {kappa}": (_case(stream, events, days, kappa, 0.9), STREAM)
    for events, days in ((300, 3), (300, 14), (300, 90), (1000, 4), (1000, 30))
    for kappa in (0, 0.3, 0.6)
} | {
    "500 in 14 days, no unit": (_case(stream, 500, 14, 0.3, 0.9, unit=None), STREAM),
    "500 in 14 days, PL": (
        _case(stream, 500, 14, 0.3, 0.9, delays=lomax),
        _fit("PL", background=True),
    ),
    "500 in 8 weeks, weekly": (_case(stream, 500, 56, 0.3, 0.9, period=168), STREAM),
}


def _falls() -> Iterator[tuple[str, tuple[Simulator, Callable[[Any], Any]]]]:
    for r0, factor, most in ((2.5, 0.2, 2000), (1.6, 0.5, 2000), (2.5, 0.5, 600)):
        for sir, record in ((False, "times"), (True, "times"), (True, "counts")):
            simulate = _case(outbreak, r0, 1e5, factor, 200, most, sir, least=220, record=record)
            shape = {"gamma" if sir else "theta": 0.2}
            for fixed in ({"N": 1e5} | shape, {"N": 1e5}, shape, {}):
                name = f"R {r0} to {r0 * factor:g}, {'SIR' if sir else 'HawkesN'}, {record}"
                width = 1 if record == "counts" else None
                until = math.inf if r0 * factor < 1 else None
                fit = _fit("EXPN", sir=sir, fixed=fixed, resolution=width, until=until)
                yield f"{name}, fixed: {' '.join(fixed) or 'none'}", (simulate, fit)
    for model, delays in (("PLN", lomax), ("GAUSSN", half_normal)):
        for r0, factor in ((2.5, 0.2), (1.6, 0.5)):
            simulate = _case(outbreak, r0, 1e5, factor, 200, least=220, delays=delays)
            fit = _fit(model, fixed={"N": 1e5}, until=math.inf)
            yield f"R {r0} to {r0 * factor:g}, {model}, times, fixed: N", (simulate, fit)


def shares(settings: dict[str, Any], runs: int, only: str) -> Iterator[dict[str, str]]:
    for name, (simulate, fit) in settings.items():
        if only in name:
            rng = np.random.default_rng(0)
            found = [fit(simulate(rng)).advice_codes for _ in range(runs)]
            warned = {code: np.mean([code in codes for codes in found]) for code in CODES}
            yield {"Setting": name} | {
                f"`{code}`": f"{share:.1%}" for code, share in warned.items()
            }


def costs(runs: int, only: str) -> Iterator[dict[str, str]]:
    """The CPU time within the check, against the rest of the same warm fits."""
    small = _case(several, 3000, _case(outbreak, 0.9, math.inf, least=1, most=2000))
    large = {
        "Table of 3,000 cascades, EXP": (small, partial(hawkesn.fit_each, model="EXP")),
        "Table of 3,000 cascades, PL": (small, partial(hawkesn.fit_each, model="PL")),
        "Stream, a million": (_case(stream, 10**6, 1000, 0.5), STREAM),
    }
    within = 0.0

    def timed(fits: Any) -> Any:
        nonlocal within
        start = time.process_time()
        signs = varying_rates(fits)
        within += time.process_time() - start
        return signs

    for name, (simulate, fit) in (RIGHT | large).items():
        if only in name:
            rng = np.random.default_rng(0)
            data = [simulate(rng)] * 5 if name in large else several(rng, runs, simulate)
            with patch.dict(DIAGNOSTICS, dict.fromkeys(CODES, timed)):
                for one in data[:10]:
                    fit(one)
                within = 0.0
                start = time.process_time()
                for one in data:
                    fit(one)
                rest = time.process_time() - start - within
            yield {
                "Fit": name,
                "ms": f"{1000 * rest / len(data):.1f}",
                "Added": f"{within / rest:.0%}",
            }


def main() -> None:
    parts = {
        "right": partial(shares, RIGHT),
        "rhythms": partial(shares, RHYTHMS),
        "falls": partial(shares, dict(_falls())),
        "costs": costs,
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks.noticing", description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--only", default="", help="the settings with this in their names")
    arguments = parser.parse_args()
    with warnings.catch_warnings(action="ignore", category=hawkesn.FitWarning):
        print_table(arguments.part, parts[arguments.part](arguments.runs, arguments.only))


if __name__ == "__main__":
    main()
