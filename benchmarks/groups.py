"""How often two random halves of a real set are said to differ. At a level of 95%, 5% is right."""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import hawkesn
from benchmarks import samples
from benchmarks.timing import duration, print_table
from hawkesn.fitting.diagnostics import quietly

SETS = ("pheme", "twitter1516", "seismic-large")
# A model and the end of the observation, in seconds.
FITS = (("EXP", float("inf")), ("EXP", 3600), ("EXPN", 3600), ("mPL", 3600))


def false_alarms(folder: Path, splits: int) -> Iterator[dict[str, str]]:
    for name in SETS:
        cascades, rng = samples.read(folder, name), np.random.default_rng(0)
        row = {"Set": name, "Cascades": f"{len(cascades):,}"}
        for model, until in FITS:
            if model.startswith("m") and cascades.marks is None:
                row[f"{model}, until {until:g}"] = "no marks"
                continue
            start, differing = time.process_time(), 0
            for _ in range(splits):
                halves = rng.permutation(len(cascades)) % 2
                with quietly():
                    second = hawkesn.fit_each(cascades, model, until, by=halves, cores=None).iloc[1]
                differing += second["difference_lower"] > 0 or second["difference_upper"] < 0
            each = duration((time.process_time() - start) / splits)
            row[f"{model}, until {until:g}"] = f"{differing / splits:.0%} ({each})"
        yield row


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.groups", description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", default=samples.FOLDER, help="the samples")
    parser.add_argument("--splits", type=int, default=100)
    arguments = parser.parse_args()
    title = "Splits whose interval excludes zero (CPU time of one)"
    print_table(title, false_alarms(arguments.data, arguments.splits))


if __name__ == "__main__":
    main()
