"""How often attribution is right, on simulated and on real cascades, and what it costs."""

import argparse
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import hawkesn
from benchmarks import samples
from benchmarks.timing import duration, print_table
from hawkesn.fitting.diagnostics import quietly
from hawkesn.numerics.arrays import Floats, Ints

Rows = Iterator[dict[str, str]]
Delay = Callable[[np.random.Generator, int], Floats]

DELAYS: dict[str, Delay] = {
    "EXP": lambda rng, count: rng.exponential(1, count),
    "PL": lambda rng, count: rng.pareto(1.2, count),
}
MARK_POWER, BRANCHING = 0.5, 0.6


def family_tree(rng: np.random.Generator, delay: Delay, events: int) -> tuple[Floats, Floats, Ints]:
    """A marked stream by generations: times, marks, and each one's true parent or -1."""
    end = 5 * events * (1 - BRANCHING)
    levels = np.array([1.0, 10.0, 100.0])
    scale = BRANCHING / np.mean(levels**MARK_POWER)
    born = rng.uniform(0, end, rng.poisson(end / 5))
    times, marks, parents, first = [], [], [np.full(len(born), -1)], 0
    while len(born):
        times.append(born)
        marks.append(rng.choice(levels, len(born)))
        own = np.repeat(np.arange(len(born)), rng.poisson(scale * marks[-1] ** MARK_POWER))
        later = born[own] + delay(rng, len(own))
        parents.append(first + own[later < end])
        first, born = first + len(born), later[later < end]
    order = np.argsort(np.concatenate(times))
    causes = np.concatenate(parents)[order]
    places = np.where(causes < 0, -1, np.argsort(order)[causes])
    return np.concatenate(times)[order], np.concatenate(marks)[order], places


def calibration(seed: int) -> Rows:
    cases = {"`mEXP`": ("EXP", 0), "`mPL`": ("PL", 0), "`mEXP`, in bins of the delay": ("EXP", 1)}
    for title, (kernel, width) in cases.items():
        times, marks, truth = family_tree(np.random.default_rng(seed), DELAYS[kernel], 50_000)
        if width:
            times, marks, truth = rounded(times, marks, truth, np.random.default_rng(seed))
        stream = hawkesn.Cascade(times, marks, start=0)
        table = hawkesn.fit(stream, f"m{kernel}", background=True, resolution=width).parents()
        table = table.assign(right=table["parent"] == truth)
        bands = table.groupby(pd.cut(table["probability"], np.linspace(0, 1, 6)), observed=True)
        yield {"Model": title} | {
            f"{band.left:g} to {band.right:g}": f"{own['probability'].mean():.2f}, "
            f"{own['right'].mean():.2f}"
            for band, own in bands
        }


def rounded(
    times: Floats, marks: Floats, parents: Ints, rng: np.random.Generator
) -> tuple[Floats, Floats, Ints]:
    """In whole bins, within which the order says nothing."""
    order = np.lexsort((rng.random(len(times)), np.floor(times)))
    places = np.where(parents < 0, -1, np.argsort(order)[parents])
    return np.floor(times)[order], marks[order], places[order]


def cost(seed: int) -> Rows:
    for model in ("mEXP", "mPL", "mSTEP", "mWEIBULL"):
        row = {"Model": f"`{model}`"}
        # The first size only loads the compiled code.
        for events in (3000, 10_000, 100_000, 1_000_000):
            times, marks, _ = family_tree(np.random.default_rng(seed), DELAYS["EXP"], events)
            fixed = {"scale": 1, "stretch": 0.8} if model == "mWEIBULL" else {}
            fixed = {"c": 1, "theta": 1.2} if model == "mPL" else fixed
            stream = hawkesn.Cascade(times, marks, start=0)
            fit = hawkesn.fit(stream, model, background=True, fixed=fixed | {"rho": MARK_POWER})
            start = time.process_time()
            fit.parents()
            if events > 3000:
                row[f"{events:,} events"] = duration(time.process_time() - start)
        yield row


def _scores(events: pd.DataFrame, guesses: dict[str, object]) -> Rows:
    """A guess is a fit's table, or the parents by a plain rule."""
    known = events["true_parent"].notna()
    for rule, guess in guesses.items():
        table = guess if isinstance(guess, pd.DataFrame) else events.assign(parent=guess)
        right = (table["parent"] == events["true_parent"])[known].mean()
        stated = f"{table['probability'][known].mean():.1%}" if "probability" in table else ""
        yield {"Rule": rule, "Right": f"{right:.1%}", "Mean stated probability": stated}


def replies(folder: Path) -> Rows:
    events = pd.read_csv(folder / "typed/pheme.csv.gz")
    threads = hawkesn.read_cascades(events.drop(columns="true_parent"))
    assert (threads.types == events["type"]).all()
    guesses: dict[str, object] = {
        "Always the source": 0,
        "The event before": events.groupby("cascade").cumcount().to_numpy() - 1,
    }
    for model, by_type in (("PL", False), ("mPL", False), ("mPL", True), ("mPL", "pairs")):
        fit = hawkesn.fit(threads, model, np.inf, by_type=by_type)
        title = f"`{model}`" + {False: "", True: ", by type", "pairs": ", by pairs"}[by_type]
        guesses[title] = fit.parents()
    yield from _scores(events, guesses)


def infectors(folder: Path) -> Rows:
    events = pd.read_csv(folder / "typed/hagelloch.csv")
    rows = pd.Series(events.index, events["case"])
    events["true_parent"] = events["true_parent"].map(rows)
    outbreak = hawkesn.Cascade(events["time"], types=events["type"])
    guesses: dict[str, object] = {
        "Always the first case": 0,
        "The case before": np.arange(len(events)) - 1,
    }
    for model, by_type in (("EXPN", False), ("EXPN", True), ("STEPN", False), ("STEPN", True)):
        fit = hawkesn.fit(outbreak, model, np.inf, by_type=by_type)
        guesses[f"`{model}`" + ", by type" * by_type] = fit.parents()
    yield from _scores(events, guesses)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.attribution", description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", default=samples.FOLDER, help="the samples")
    parser.add_argument("--only", choices=["calibration", "cost", "replies", "infectors"])
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    tables = {
        "calibration": ("The mean stated probability, and the share right", calibration),
        "cost": ("The cost of `parents`", cost),
        "replies": ("Replies on Twitter", replies),
        "infectors": ("Measles in Hagelloch", infectors),
    }
    with quietly():
        for name, (title, rows) in tables.items():
            if arguments.only in (None, name):
                given = arguments.data if rows in (replies, infectors) else arguments.seed
                print_table(title, rows(given))


if __name__ == "__main__":
    main()
