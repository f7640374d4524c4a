"""Forecasts: an export that trains itself, training against LightGBM, and simulated upper ends."""

import argparse
import math
import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import hawkesn
from benchmarks import samples
from benchmarks.timing import duration, print_table
from benchmarks.typed_simulators import outbreak
from hawkesn.cascade import Cascades, as_cascades, numbered_names
from hawkesn.forecasting.paper.point import PlainFeatures, plain_features
from hawkesn.numerics.arrays import Floats, Ints

Rows = Iterator[dict[str, str]]
HOUR, DAY = 3600, 86_400
LEVEL = 0.8
# For each export: the greatest age that counts as live, the time ahead, and the moments replayed.
REPLAYS = {
    "typed/pheme": (DAY / 4, DAY / 4, 30),
    "wiki-votes": (3 * DAY, 3 * DAY, 25),
    "mail-threads": (DAY, 3 * DAY, 60),
}
# The set, `until`, `horizon`, and the fewest events by `until`.
AGAINST_BOOSTING = [
    ("wiki-votes", 3 * HOUR, 3 * DAY, 1),
    ("wiki-votes", HOUR, DAY, 1),
    ("wiki-votes", DAY, math.inf, 1),
    ("mail-threads", 3 * HOUR, 7 * DAY, 2),
    ("pheme", HOUR / 6, math.inf, 1),
    ("twitter1516", HOUR, math.inf, 1),
    ("seismic-large", HOUR, math.inf, 1),
]


def on_one_clock(folder: Path, name: str) -> Cascades:
    """In seconds since the first event of all."""
    if name.startswith("typed/"):
        cascades = hawkesn.read_cascades(folder / f"{name}.csv.gz")
        births = (cascades.origins - cascades.origins.min()) / np.timedelta64(1, "s")
    else:
        cascades = samples.read(folder, name)
        watched = pd.read_csv(folder / name / "index.csv")["watched"].to_numpy()
        births = watched.max() - watched
    times = cascades.times + np.repeat(births, cascades.sizes)
    return replace(cascades, times=times, started=True, origins=None)


def births_of(cascades: Cascades) -> Floats:
    return cascades.times[cascades.offsets[:-1]]


def covered(table: pd.DataFrame, sizes: Ints) -> Floats:
    return ((table["lower"] <= sizes) & (sizes <= table["upper"])).to_numpy()


def interval_scores(table: pd.DataFrame, sizes: Ints) -> Floats:
    lower, upper, truth = np.log([table["lower"], table["upper"], sizes])
    missed = np.maximum(lower - truth, 0) + np.maximum(truth - upper, 0)
    return upper - lower + 2 / (1 - LEVEL) * missed


def replays(folder: Path) -> Rows:
    """Each moment is a random time after a birth, in the later two thirds of the export."""
    for name, (oldest, ahead, count) in REPLAYS.items():
        export, rng = on_one_clock(folder, name), np.random.default_rng(0)
        births = births_of(export)
        shares = np.linspace(1 / 3, 0.98, count)
        found = []
        for moment in np.quantile(births, shares, method="lower") + rng.uniform(0, oldest, count):
            live = export.take((births <= moment) & (moment - births <= oldest))
            sizes = live.until(moment + ahead).sizes
            own = hawkesn.forecast(export, moment, horizon=moment + ahead, train="self", cores=None)
            own = own[own["cascade"].isin(live.names)]
            prior = hawkesn.forecast(live, moment, horizon=moment + ahead)
            scores = [of(one, sizes) for of in (interval_scores, covered) for one in (own, prior)]
            found.append([*scores, own["method"] == "trained"])
        score, prior_score, coverage, prior_coverage, trained = np.hstack(found).mean(axis=1)
        yield {
            "Export": f"`{name}`",
            "Live up to, and ahead (h)": f"{oldest / HOUR:g}, {ahead / HOUR:g}",
            "Moments": str(count),
            "Forecasts": str(np.hstack(found).shape[1]),
            "Trained": f"{trained:.0%}",
            "Interval score": f"{score:.2f}",
            "The prior's": f"{prior_score:.2f}",
            "Lower by": f"{1 - score / prior_score:.0%}",
            "Covers": f"{coverage:.0%}",
            "The prior covers": f"{prior_coverage:.0%}",
        }


def speed(folder: Path) -> Rows:
    """Real cascades, drawn again and given random births over a month."""
    rng, real = np.random.default_rng(0), samples.read(folder, "twitter1516")
    drawn = real.take(rng.integers(len(real), size=10_000))
    times = drawn.times + np.repeat(rng.uniform(0, 30 * DAY, len(drawn)), drawn.sizes)
    export = replace(drawn, times=times, started=True, names=numbered_names(len(drawn)))
    for title, horizon in (("A day ahead", 31 * DAY), ("The final size", math.inf)):
        start = time.perf_counter()
        table = hawkesn.forecast(export, 30 * DAY, horizon=horizon, train="self", cores=2)
        yield {
            "Horizon": title,
            "Events": f"{table['observed'].sum():,}",
            "Time on two cores": duration(time.perf_counter() - start),
        }


def boosting(folder: Path) -> Rows:
    """Trained on a random half, and scored on the other."""
    for name, until, horizon, fewest in AGAINST_BOOSTING:
        cascades = samples.read(folder, name)
        cascades = cascades.take(cascades.until(until).sizes >= fewest)
        train, test = np.array_split(np.random.default_rng(0).permutation(len(cascades)), 2)
        seen, sizes = cascades.until(until), cascades.until(horizon).sizes
        plain = PlainFeatures(seen.sizes, plain_features(seen, until))(train, sizes[train], test)
        table = hawkesn.forecast(cascades[test], until, horizon=horizon, train=cascades[train])
        own, theirs = (np.median(abs(one / sizes[test] - 1)) for one in (table["forecast"], plain))
        yield {
            "Set": f"`{name}`",
            "From, to (h)": f"{until / HOUR:.2g}, {horizon / HOUR:g}",
            "Median error": f"{own:.3f}",
            "LightGBM's": f"{theirs:.3f}",
            "Ratio": f"{own / theirs:.2f}",
            "Covers": f"{covered(table, sizes[test]).mean():.0%}",
        }


def upper_ends(folder: Path) -> Rows:
    """`mPLN`, from an hour to a day, on the first twenty cascades of a set."""
    for name in ("seismic-large", "pheme"):
        cascades = samples.read(folder, name)[:20]
        start = time.process_time()
        table = hawkesn.forecast(cascades, HOUR, horizon=DAY, model="mPLN")
        sizes = cascades.until(DAY).sizes
        yield {
            "Set": f"`{name}`",
            "Infinite": str(np.isinf(table["upper"]).sum()),
            "Upper end over the truth: quartiles": ", ".join(
                f"{ratio:,.1f}" for ratio in np.quantile(table["upper"] / sizes, [0.25, 0.5, 0.75])
            ),
            "Covers": f"{covered(table, sizes).mean():.0%}",
            "Time for one": duration((time.process_time() - start) / len(cascades)),
        }


def outbreaks(_: Path, runs: int = 100) -> Rows:
    """Simulated without the package. The horizon is a quarter as long again as was observed."""
    for branching, population in ((1.5, 1000), (2, 300), (3, 2000)):
        rng, found = np.random.default_rng(0), []
        while len(found) < runs:
            if len(one := outbreak(rng, [[branching]], 1.0, [population])) > population / 5:
                found.append(hawkesn.Cascade(one.times))
        cascades = as_cascades(found)
        for title, share in (("a quarter", 0.25), ("half", 0.5)):
            until = cascades.times[cascades.offsets[:-1] + (share * cascades.sizes).astype(int)]
            near, final = (
                hawkesn.forecast(cascades, until, horizon=[horizon], model="EXPN", cores=None)
                for horizon in (1.25 * until, math.inf)
            )
            sizes = cascades.until(1.25 * until).sizes
            yield {
                "R, N": f"{branching:g}, {population:,}",
                "Cases seen": title,
                "Covers at the horizon": f"{covered(near, sizes).mean():.0%}",
                "Covers the final size": f"{covered(final, cascades.sizes).mean():.0%}",
                "Its median upper end over the truth": (
                    f"{np.median(final['upper'] / cascades.sizes):,.1f}"
                ),
            }


TABLES = {
    "replays": ("An export that trains itself", replays),
    "speed": ("Ten thousand cascades", speed),
    "boosting": ("Against LightGBM on plain features", boosting),
    "upper-ends": ("Simulated upper ends on real cascades", upper_ends),
    "outbreaks": ("Simulated forecasts of simulated outbreaks", outbreaks),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.forecasts", description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", default=samples.FOLDER, help="the samples")
    parser.add_argument("--only", choices=TABLES)
    arguments = parser.parse_args()
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        for name, (title, rows) in TABLES.items():
            if arguments.only in (None, name):
                print_table(title, rows(arguments.data))


if __name__ == "__main__":
    main()
