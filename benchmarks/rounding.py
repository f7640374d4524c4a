"""Bias, coverage and cost of fits to rounded times, on simulated data.

Every kernel here has a mean delay of 1, so a tick is also the tick over the mean delay.
"""

import argparse
import math
import time
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import hawkesn
from benchmarks.rounding_simulators import (
    Delays,
    exponential,
    family,
    half_normal,
    lomax,
    outbreak,
    rounded,
    stream,
)

TICKS = (0.02, 0.25, 1.0, 3.0)
# The runs of each setting in which cost is measured.
_TIMED = 10

# The times of each cascade, with its recoveries if it has any.
Runs = list[tuple[np.ndarray, np.ndarray | None]]


@dataclass(frozen=True)
class Setting:
    """`fit` takes cascades, `resolution=` and `seed=`. `truth` holds the parameters to judge."""

    name: str
    simulate: Callable[[np.random.Generator], Runs]
    fit: Callable[..., Any]
    truth: Mapping[str, float]


def _streams(mu: float, delays: Delays, end: float) -> Callable[[np.random.Generator], Runs]:
    return lambda rng: [(stream(rng, mu, 0.6, delays, end), None)]


def _outbreaks(count: int, population: int, least: int) -> Callable[[np.random.Generator], Runs]:
    def simulate(rng: np.random.Generator) -> Runs:
        # The first case falls anywhere in its tick, whichever tick is tried.
        starts = iter(lambda: rng.uniform(0, 3), None)
        runs = (outbreak(rng, start, 2.0, exponential, population) for start in starts)
        kept = (times for times in runs if len(times) >= least)
        return [(next(kept), None) for _ in range(count)]

    return simulate


def _families(rng: np.random.Generator) -> Runs:
    return [(family(rng, rng.uniform(0, 3, 1), 0.8, exponential, 1e9), None) for _ in range(200)]


_STREAM = partial(hawkesn.fit, background=True)
_OVER = partial(hawkesn.fit, until=math.inf)
SETTINGS = (
    Setting(
        "sparse stream",
        _streams(0.1, exponential, 4000),
        partial(_STREAM, model="EXP"),
        {"kappa": 0.6, "theta": 1.0, "mu": 0.1},
    ),
    Setting(
        "short stream",
        _streams(0.1, exponential, 400),
        partial(_STREAM, model="EXP"),
        {"kappa": 0.6, "theta": 1.0, "mu": 0.1},
    ),
    Setting(
        "dense stream",
        _streams(2.0, exponential, 600),
        partial(_STREAM, model="EXP"),
        {"kappa": 0.6, "theta": 1.0, "mu": 2.0},
    ),
    Setting(
        "power-law stream",
        _streams(0.1, lomax, 4000),
        partial(_STREAM, model="PL", fixed={"theta": 3}),
        {"c": 2.0, "mu": 0.1},
    ),
    Setting(
        "Gaussian stream",
        _streams(0.1, half_normal, 1200),
        partial(_STREAM, model="GAUSS"),
        {"theta": math.sqrt(math.pi / 2), "mu": 0.1},
    ),
    Setting(
        "200 small cascades", _families, partial(_OVER, model="EXP"), {"kappa": 0.8, "theta": 1}
    ),
    Setting(
        "20 outbreaks",
        _outbreaks(20, 100, least=1),
        partial(_OVER, model="EXPN"),
        {"kappa": 2.0, "theta": 1.0, "N": 100.0},
    ),
    Setting(
        "one outbreak, N known",
        _outbreaks(1, 500, least=50),
        partial(_OVER, model="EXPN", fixed={"N": 500}),
        {"kappa": 2.0, "theta": 1.0},
    ),
    Setting(
        "one outbreak, N fitted",
        _outbreaks(1, 500, least=50),
        partial(_OVER, model="EXPN"),
        {"kappa": 2.0, "theta": 1.0, "N": 500.0},
    ),
)


def cascades_of(runs: Runs, tick: float) -> list[hawkesn.Cascade]:
    def recorded(times: np.ndarray | None) -> Any:
        return rounded(times, tick) if tick and times is not None else times

    return [hawkesn.Cascade(recorded(times), recoveries=recorded(ends)) for times, ends in runs]


def measure(setting: Setting, ticks: Iterable[float], repeats: int) -> pd.DataFrame:
    """A row for each run, tick and parameter. Tick 0 is the plain fit to the exact times."""
    rows = []
    for seed in range(repeats):
        runs = setting.simulate(np.random.default_rng([seed, *setting.name.encode()]))
        for tick in (0.0, *ticks):
            cascades = cascades_of(runs, tick)
            fit = partial(setting.fit, cascades, resolution=tick or None, seed=seed)
            result, plain = fit(), partial(setting.fit, cascades)
            naive, intervals = plain() if tick else result, result.intervals()
            shared = {
                "seed": seed,
                "tick": tick,
                "unresolved": result.status == "unresolved",
                "warned": any("`resolution`" in text for text in naive.advice),
                "seconds": _seconds(fit) if seed < _TIMED else math.nan,
                "plain_seconds": _seconds(plain) if seed < _TIMED else math.nan,
            }
            for name, truth in setting.truth.items():
                own = {
                    "parameter": name,
                    "error": result.params[name] / truth - 1,
                    "plain_error": naive.params[name] / truth - 1,
                    "covered": intervals[name][0] <= truth <= intervals[name][1],
                    "shift": abs(naive.params[name] - result.params[name])
                    / np.fmin(naive.standard_errors[name], result.standard_errors[name]),
                }
                rows.append(shared | own)
    return pd.DataFrame(rows)


def summarise(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each tick, with the worst parameter's median error and coverage."""

    def worst(column: str) -> pd.Series:
        medians = rows.groupby(["tick", "parameter"])[column].median()
        return medians.groupby("tick").agg(lambda errors: max(errors, key=abs))

    runs = rows.groupby(["tick", "seed"]).first()
    runs["shift"] = rows.groupby(["tick", "seed"])["shift"].max()
    ticks = runs.groupby("tick")
    seconds = ticks["seconds"].sum()
    return pd.DataFrame(
        {
            "plain_bias": worst("plain_error"),
            "bias": worst("error"),
            "coverage": rows.groupby(["tick", "parameter"])["covered"].mean().groupby("tick").min(),
            "unresolved": ticks["unresolved"].mean(),
            "moved": (runs["shift"] > 1).groupby("tick").mean(),
            "warned": ticks["warned"].mean(),
            "missed": ((runs["shift"] > 1.5) & ~runs["warned"]).groupby("tick").mean(),
            "nagged": ((runs["shift"] < 0.5) & runs["warned"]).groupby("tick").mean(),
            "cost_to_exact": seconds / seconds[0.0],
            "cost_to_plain": seconds / ticks["plain_seconds"].sum(),
        }
    )


def report(settings: Iterable[Setting]) -> None:
    """Read the command line, and print a table for each setting."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=200)
    parser.add_argument("--ticks", type=float, nargs="+", default=TICKS)
    parser.add_argument("--only", default="", help="a part of a setting's name")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    for setting in settings:
        if arguments.only in setting.name:
            table = summarise(measure(setting, arguments.ticks, arguments.repeats))
            print(f"{setting.name}, {arguments.repeats} simulated runs")
            print(table.to_string(float_format="{:.3f}".format), end="\n\n", flush=True)


def _seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


if __name__ == "__main__":
    report(SETTINGS)
