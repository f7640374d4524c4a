"""The bias, coverage and cost of rates that vary and of imported cases, on simulated data."""

import argparse
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import hawkesn
from benchmarks import samples
from benchmarks.rounding_simulators import family
from benchmarks.timing import TIMES, duration, figure, print_table
from benchmarks.varying_simulators import (
    Rate,
    arrivals,
    offspring,
    sinusoid,
    sir_infections,
    square_wave,
    stepped,
)
from hawkesn.cascade import as_cascades
from hawkesn.fitting.applied import observed_under
from hawkesn.fitting.diagnostics import quietly
from hawkesn.likelihood.choice import likelihood_of

Rows = Iterator[dict[str, str]]

DAILY = {"mu": "daily"}
# An outbreak's branching factor, its steps in days, and the rate of recovery.
LEVELS, STEPS, GAMMA = [2.5, 1.2, 0.5], [16, 30], 0.2
POPULATION, SMALLEST_OUTBREAK = 100_000, 200


def exponential(mean: float) -> Callable[[np.random.Generator, int], np.ndarray]:
    return lambda rng, count: rng.exponential(mean, count)


def holds(ends: tuple[float, float], truth: float) -> bool:
    return ends[0] <= truth <= ends[1]


def covered(table: pd.DataFrame, name: str, truth: np.ndarray) -> float:
    """The share of the times in `over_time`'s table whose interval holds the truth."""
    return float(np.mean((table[f"{name}_lower"] <= truth) & (truth <= table[f"{name}_upper"])))


def rhythmic(
    rng: np.random.Generator, wave: Rate, kappa: float, events: int, days: int
) -> tuple[hawkesn.Cascade, float]:
    """A stream in hours whose mean delay is half an hour, and its mean background rate."""
    end = 24 * days
    mu = events * (1 - kappa) / end
    founders = arrivals(rng, lambda hours: mu * wave(hours), 2 * mu, end)
    times = family(rng, founders, kappa, exponential(0.5), end)
    return hawkesn.Cascade(times, time_unit="h", start=0), mu


def daily_rhythms(runs: int, seed: int) -> Rows:
    hours = np.arange(0.25, 24, 0.5)
    for wave in (sinusoid, square_wave):
        for events, days in ((400, 20), (3000, 60)):
            for kappa in (0.0, 0.4, 0.7):
                rng, found = np.random.default_rng([seed, events, int(10 * kappa)]), []
                for _ in range(runs):
                    stream, mu = rhythmic(rng, wave, kappa, events, days)
                    constant = hawkesn.fit(stream, "EXP", 24 * days, background=True)
                    fit = hawkesn.fit(stream, "EXP", 24 * days, vary=DAILY)
                    found.append(
                        (
                            constant.params["kappa"],
                            fit.params["kappa"],
                            holds(fit.intervals()["kappa"], kappa),
                            covered(fit.over_time(hours), "mu", mu * wave(hours)),
                            fit.params["kappa"] > 1,
                        )
                    )
                medians, means = np.median(found, axis=0), np.mean(found, axis=0)
                yield {
                    "Rhythm": wave.__name__.replace("_", " "),
                    "Events": f"{events:,}",
                    "True `kappa`": f"{kappa:g}",
                    "Constant `mu`": f"{medians[0]:.2f}",
                    "Daily `mu`": f"{medians[1]:.3f}",
                    "Above 1": f"{means[4]:.0%}",
                    "Covers `kappa`": f"{means[2]:.0%}",
                    "Covers `mu`": f"{means[3]:.0%}",
                }


def outbreak_counts(rng: np.random.Generator, branching: Rate, sir: bool) -> hawkesn.Cascade:
    """The days of the cases of the first outbreak that takes off."""
    times = np.zeros(0)
    while len(times) < SMALLEST_OUTBREAK:
        if sir:
            highest = GAMMA * LEVELS[0]
            times = sir_infections(rng, lambda t: GAMMA * branching(t), highest, GAMMA, POPULATION)
        else:
            first = rng.random(1)
            later = offspring(rng, first, branching, LEVELS[0], exponential(1 / GAMMA), np.inf)
            times = np.append(first, later)
    return hawkesn.Cascade(np.floor(times), time_unit="d")


def outbreak_steps(runs: int, seed: int) -> Rows:
    for sir in (False, True):
        for known in (True, False):
            rng, ratios, hits, sizes = np.random.default_rng([seed, sir]), [], [], []
            fixed = {"theta": GAMMA} if known else {}
            fixed |= {"N": POPULATION} if sir else {}
            truths = np.multiply(LEVELS, GAMMA if sir else 1)
            for _ in range(runs):
                counts = outbreak_counts(rng, stepped(STEPS, LEVELS), sir)
                options = {"vary": {"kappa": STEPS}, "fixed": fixed, "sir": sir, "resolution": 1}
                fit = hawkesn.fit(counts, "EXPN" if sir else "EXP", np.inf, **options)
                ratios.append(list(fit.params.values())[:3] / truths)
                hits.append(list(map(holds, fit.intervals().values(), truths)))
                sizes.append(len(counts))
            yield {
                "Model": "SIR, `beta`" if sir else "Hawkes, `kappa`",
                "Recovery rate": "fixed" if known else "fitted",
                "Median cases": f"{np.median(sizes):,.0f}",
                "Median over truth": ", ".join(f"{own:.2f}" for own in np.median(ratios, axis=0)),
                "Covers": ", ".join(f"{own:.0%}" for own in np.mean(hits, axis=0)),
            }


def smooth_background(rng: np.random.Generator) -> float:
    def mu(times: np.ndarray) -> np.ndarray:
        return 1 + 3 * np.exp(-(((times - 150) / 50) ** 2))

    stream = family(rng, arrivals(rng, mu, 4, 400), 0.4, exponential(0.5), 400)
    fit = hawkesn.fit(hawkesn.Cascade(stream, start=0), "EXP", 400, vary={"mu": "smooth"})
    times = np.arange(5, 400, 10)
    return covered(fit.over_time(times), "mu", mu(times))


def smooth_outbreak(rng: np.random.Generator) -> float:
    def branching(days: np.ndarray) -> np.ndarray:
        return 0.5 + 2 / (1 + np.exp(np.minimum((days - 20) / 4, 50)))

    counts = outbreak_counts(rng, branching, sir=False)
    fit = hawkesn.fit(
        counts, "EXP", np.inf, vary={"kappa": "smooth"}, fixed={"theta": GAMMA}, resolution=1
    )
    days = np.arange(5.5, 60, 2)
    return covered(fit.over_time(days), "branching_factor", branching(days))


def imported_cases(rng: np.random.Generator) -> float:
    imports = rng.uniform(0, 365, 200)
    times = np.append(
        imports, offspring(rng, imports, stepped([], [0.4]), 0.4, exponential(5), 365)
    )
    flags = np.arange(len(times)) < len(imports)
    counts = hawkesn.Cascade(np.floor(times), start=0, imported=flags)
    return holds(hawkesn.fit(counts, "EXP", 364, resolution=1).branching_interval(), 0.4)


def other_coverage(runs: int, seed: int) -> Rows:
    for title, run in {
        "A smooth `mu` with one bump, in about 1,100 events": smooth_background,
        "A smooth `kappa` that falls from 2.5 to 0.5, on daily counts": smooth_outbreak,
        "The branching factor, 0.4, beside 200 imported cases, on daily counts": imported_cases,
    }.items():
        rng = np.random.default_rng(seed)
        yield {"Interval": title, "Covers": f"{np.mean([run(rng) for _ in range(runs)]):.0%}"}


def cost(fit: Callable[[], hawkesn.Fit]) -> tuple[float, float]:
    """CPU seconds, and the peak of the arrays in megabytes."""
    tracemalloc.start()
    start = time.process_time()
    assert fit().converged
    seconds, peak = time.process_time() - start, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def million_events(seed: int) -> Rows:
    rng = np.random.default_rng(seed)
    small, large = (rhythmic(rng, sinusoid, 0.4, events, 1000)[0] for events in (1000, 10**6))
    for model in ("EXP", "PL"):
        for options in ({"background": True}, {"vary": DAILY}):
            hawkesn.fit(small, model, **options)
        constant, _ = cost(partial(hawkesn.fit, large, model, background=True))
        daily, peak = cost(partial(hawkesn.fit, large, model, vary=DAILY))
        yield {
            "Model": f"`{model}`",
            "Constant `mu`": duration(constant),
            "Daily `mu`": duration(daily),
            "Ratio": f"{daily / constant:.1f}{TIMES}",
            "Peak memory": f"{figure(peak)} MB",
        }


def retweets(folder: Path, seed: int) -> Rows:
    """The gain in held-out log-likelihood from a daily kappa, in each thread's first two days."""
    events = pd.read_csv(folder / "typed/pheme.csv.gz").query("type != 'reply'")
    threads = [
        hawkesn.Cascade(pd.to_datetime(own["time"], unit="s", utc=True), own["followers"])
        for _, own in events.groupby("cascade")
    ]
    halves = np.random.default_rng(seed).permutation(len(threads)) % 2
    options = {"until": 48 * 3600, "resolution": 0}
    for model in ("EXP", "PL", "mPL"):
        gains, counts = [], []
        for half in (0, 1):
            fitted = [one for one, own in zip(threads, halves, strict=True) if own == half]
            constant, daily = (
                hawkesn.fit(fitted, model, vary=vary, **options)
                for vary in (None, {"kappa": "daily"})
            )
            for thread in (one for one, own in zip(threads, halves, strict=True) if own != half):
                gains.append(held_out(daily, thread) - held_out(constant, thread))
                counts.append(np.sum(thread.times <= options["until"]) - 1)
        error = np.std(np.subtract(gains, np.sum(gains) / np.sum(counts) * np.array(counts)))
        scores = [
            hawkesn.compare(threads, model, vary=vary, **options)["holdout_averaged"].to_numpy()
            for vary in (None, {"kappa": "daily"})
        ]
        both = ~np.isnan(scores).any(axis=0)
        own_gains = scores[0][both] - scores[1][both]
        yield {
            "Model": f"`{model}`",
            "Joint: gain an event": f"{np.sum(gains) / np.sum(counts):+.4f}",
            "Its standard error": f"{error * len(gains) ** 0.5 / np.sum(counts):.4f}",
            "Threads that gain": f"{np.mean(np.array(gains) > 0):.0%}",
            "Each alone: median gain": f"{np.median(own_gains):+.2f}",
            "Those that gain": f"{np.mean(own_gains > 0):.0%} of {both.sum()}",
        }


def held_out(fit: hawkesn.Fit, thread: hawkesn.Cascade) -> float:
    return likelihood_of(observed_under(fit, as_cascades(thread)))(fit.params)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.varying", description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", default=samples.FOLDER, help="the samples")
    parser.add_argument("--only", choices=["daily", "steps", "coverage", "cost", "retweets"])
    parser.add_argument("--runs", type=int, default=50)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    runs, seed = arguments.runs, arguments.seed
    tables = {
        "daily": ("A daily rhythm", daily_rhythms(runs, seed)),
        "steps": ("The steps of an outbreak", outbreak_steps(runs, seed)),
        "coverage": ("Other intervals", other_coverage(runs, seed)),
        "cost": ("A million events", million_events(seed)),
        "retweets": ("Real retweets", retweets(arguments.data, seed)),
    }
    with quietly():
        for name, (title, rows) in tables.items():
            if arguments.only in (None, name):
                print_table(title, rows)


if __name__ == "__main__":
    main()
