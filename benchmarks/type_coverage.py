"""The bias and coverage of fits with types, and of STEP, on simulated data."""

import argparse
import math
from collections.abc import Callable, Iterator

import numpy as np

import hawkesn
from benchmarks.timing import print_table
from benchmarks.typed_simulators import exponential, finished, outbreak, sparse_matrix, stream
from hawkesn.fitting.diagnostics import quietly
from hawkesn.numerics.arrays import Floats

TWO = np.array([[0.4, 0.3], [0.1, 0.3]])
TEN = sparse_matrix(np.random.default_rng(0), 10, 0.6)
FIFTY = sparse_matrix(np.random.default_rng(0), 50, 0.6)
SPREADING = np.array([[1.6, 0.6], [0.3, 1.2]])
DECAY, DECAYS = 1.0, [[1.0, 0.3], [3.0, 1.0]]
EDGES = np.array([0, 0.25, 0.5, 1, 2, 4, 8])

Case = Callable[[np.random.Generator], hawkesn.Fit]


def of_stream(matrix: Floats, events: int, decays: object = DECAY, **options: object) -> Case:
    def case(rng: np.random.Generator) -> hawkesn.Fit:
        cascade, end = stream(rng, matrix, exponential(decays), events)
        return hawkesn.fit(cascade, **{"model": "EXP", "until": end, "by_type": True} | options)

    return case


def counts(rng: np.random.Generator) -> hawkesn.Fit:
    cascade, end = stream(rng, TWO, exponential(DECAY), 2000)
    binned = hawkesn.Cascade(np.floor(cascade.times), types=cascade.types, start=0)
    return hawkesn.fit(binned, "EXP", math.floor(end) - 1, by_type=True, resolution=1)


def small_cascades(rng: np.random.Generator) -> hawkesn.Fit:
    return hawkesn.fit(finished(rng, TWO, exponential(DECAY), 500), "EXP", math.inf, by_type=True)


def outbreaks(rng: np.random.Generator) -> hawkesn.Fit:
    runs = [outbreak(rng, SPREADING, DECAY, [150, 100]) for _ in range(10)]
    return hawkesn.fit(runs, "EXPN", math.inf, by_type=True)


CASES: dict[str, tuple[Floats, Case]] = {
    "2 types, 300 events": (TWO, of_stream(TWO, 300)),
    "2 types, 3,000 events": (TWO, of_stream(TWO, 3000)),
    "10 types, 2,000 events": (TEN, of_stream(TEN, 2000)),
    "10 types, 20,000 events": (TEN, of_stream(TEN, 20_000)),
    "50 types, 100,000 events": (FIFTY, of_stream(FIFTY, 100_000)),
    '2 types, 5,000 events, `"pairs"`': (TWO, of_stream(TWO, 5000, DECAYS, by_type="pairs")),
    "2 types, 2,000 events, in bins of the mean delay": (TWO, counts),
    "2 types, 500 finished cascades": (TWO, small_cascades),
    "2 types, 10 outbreaks, each `N` free": (SPREADING, outbreaks),
    "2 types, 5,000 events, `STEP`": (TWO, of_stream(TWO, 5000, model="STEP")),
    "1 type, 3,000 events, `STEP`": (TWO[:1, :1], of_stream(TWO[:1, :1], 3000, model="STEP")),
}


def matrices(runs: int, seed: int) -> Iterator[dict[str, str]]:
    for title, (truth, case) in CASES.items():
        rng, found = np.random.default_rng(seed), []
        radius = np.abs(np.linalg.eigvals(truth)).max()
        for _ in range(runs):
            fit = case(rng)
            lower, upper = (ends.to_numpy() for ends in fit.branching_matrix_interval())
            least, most = fit.branching_interval()
            covered = np.mean(((lower <= truth) & (truth <= upper))[truth > 0])
            middle = np.mean(fit.branching_interval(0.01))
            found.append((fit.branching_factor_seen, middle, least <= radius <= most, covered))
        maximum, median = np.median(found, axis=0)[:2]
        of_radius, of_links = np.mean(found, axis=0)[2:]
        yield {
            "Data": title,
            "True radius": f"{radius:.2f}",
            "Maximum": f"{maximum:.2f}",
            "Posterior median": f"{median:.2f}",
            "Covers it": f"{of_radius:.0%}",
            "Covers a link": f"{of_links:.0%}",
        }


def bins(runs: int, seed: int) -> Iterator[dict[str, str]]:
    """Each bin's area, of an exponential kernel."""
    truth = -TWO[0, 0] * np.diff(np.exp(-DECAY * EDGES))
    for events in (500, 5000):
        rng, hits = np.random.default_rng(seed), []
        case = of_stream(TWO[:1, :1], events, model="STEP", edges=EDGES, background=True)
        for _ in range(runs):
            lower, upper = np.transpose(list(case(rng).intervals().values())[: len(truth)])
            hits.append((lower <= truth) & (truth <= upper))
        shares = ", ".join(f"{share:.0%}" for share in np.mean(hits, axis=0))
        yield {"Events": f"{events:,}", "Covers each bin": shares}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.type_coverage", description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with quietly():
        print_table("The branching matrix", matrices(arguments.runs, arguments.seed))
        print_table("The bins of STEP", bins(arguments.runs, arguments.seed))


if __name__ == "__main__":
    main()
