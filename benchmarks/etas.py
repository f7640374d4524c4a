"""The coverage and cost of ETAS on simulated catalogues, and its likelihood beside a direct sum."""

import argparse
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import hawkesn
from benchmarks.timing import TIMES, duration, print_table
from benchmarks.varying_simulators import earthquakes
from hawkesn.fitting.diagnostics import quietly

TRUTH = {"mu": 1.0, "kappa": 0.02, "alpha": 1.5, "c": 0.02, "p": 1.2}


def catalogue(rng: np.random.Generator, truth: dict[str, float], end: float) -> hawkesn.Cascade:
    return hawkesn.Cascade(*earthquakes(rng, truth, end), start=0)


def direct_sum(quakes: hawkesn.Cascade, params: dict[str, float]) -> float:
    """Ogata's log-likelihood up to the last event, over every pair."""
    mu, kappa, alpha, c, p = params.values()
    times = quakes.times
    weights = kappa * np.exp(alpha * (quakes.marks - quakes.marks.min()))
    rates = [mu + weights[:i] @ (at - times[:i] + c) ** -p for i, at in enumerate(times)]
    areas = ((times[-1] - times + c) ** (1 - p) - c ** (1 - p)) / (1 - p)
    return float(np.log(rates).sum() - mu * times[-1] - weights @ areas)


def coverage(runs: int, seed: int) -> Iterator[dict[str, str]]:
    for p in (1.2, 0.9):
        truth, rng = TRUTH | {"p": p}, np.random.default_rng(seed)
        fits = [hawkesn.fit(catalogue(rng, truth, 700), "ETAS", 700) for _ in range(runs)]
        row = {"True `p`": f"{p}", "Median events": f"{np.median([f.events for f in fits]):,.0f}"}
        for name in ("alpha", "c", "p"):
            lower, upper = np.transpose([fit.intervals()[name] for fit in fits])
            share = np.mean((lower <= truth[name]) & (truth[name] <= upper))
            row[f"`{name}`"] = f"{np.median([fit.params[name] for fit in fits]):.3g}; {share:.0%}"
        yield row


def timed(work: Callable[[], object]) -> tuple[float, object]:
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def cost(seed: int) -> Iterator[dict[str, str]]:
    whole = catalogue(np.random.default_rng(seed), TRUTH, 80_000)
    # The first size only loads the compiled code.
    for size in (300, 10_000, 100_000):
        times, magnitudes = whole.times[:size], whole.marks[:size]
        assert len(times) == size
        quakes = hawkesn.Cascade(times, magnitudes, start=0)
        marked = hawkesn.Cascade(times, 10 ** (magnitudes - 3), start=0)
        seconds, fit = timed(partial(hawkesn.fit, quakes, "ETAS"))
        plain, _ = timed(partial(hawkesn.fit, marked, "mPLN"))
        background, _ = timed(partial(hawkesn.fit, marked, "mPLN", background=True))
        direct, loglik = timed(partial(direct_sum, quakes, fit.params))
        if size > 300:
            yield {
                "Events": f"{size:,}",
                "`ETAS`": duration(seconds),
                "`mPLN`": f"{duration(plain)} ({seconds / plain:.1f}{TIMES})",
                "`mPLN` with `mu`": f"{duration(background)} ({seconds / background:.1f}{TIMES})",
                "One direct sum": duration(direct),
                "It differs by": f"{abs(loglik - fit.loglik):.0e}",
            }


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.etas", description=__doc__)
    parser.add_argument("--only", choices=["coverage", "cost"])
    parser.add_argument("--runs", type=int, default=50)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with quietly():
        if arguments.only != "cost":
            print_table("Median estimate; coverage", coverage(arguments.runs, arguments.seed))
        if arguments.only != "coverage":
            print_table("Whole fits", cost(arguments.seed))


if __name__ == "__main__":
    main()
