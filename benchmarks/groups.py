"""How often two random halves of a real set are said to differ. At a level of 95%, 5% is right."""

import argparse
import math
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import hawkesn
from benchmarks import samples
from benchmarks.timing import duration, print_table
from hawkesn.fitting.diagnostics import quietly

# A set, a model and the end of the observation, in seconds.
FITS = (
    ("pheme", "EXP", math.inf),
    ("pheme", "EXPN", 3600),
    ("pheme", "mPL", 3600),
    ("twitter1516", "EXP", math.inf),
    ("twitter1516", "EXPN", 3600),
)


def false_alarms(folder: Path, splits: int) -> Iterator[dict[str, str]]:
    for name, model, until in FITS:
        cascades, rng = samples.read(folder, name), np.random.default_rng(0)
        start, differing = time.process_time(), 0
        for _ in range(splits):
            halves = rng.permutation(len(cascades)) % 2
            with quietly():
                second = hawkesn.fit_each(cascades, model, until, by=halves, cores=None).iloc[1]
            differing += second["difference_lower"] > 0 or second["difference_upper"] < 0
        yield {
            "Set": f"`{name}`",
            "Model": f"`{model}`",
            "Until (s)": f"{until:,g}",
            "Splits said to differ": f"{differing} of {splits}",
            "CPU time of one": duration((time.process_time() - start) / splits),
        }


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.groups", description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", default=samples.FOLDER, help="the samples")
    parser.add_argument("--splits", type=int, default=100)
    arguments = parser.parse_args()
    print_table("Random halves", false_alarms(arguments.data, arguments.splits))


if __name__ == "__main__":
    main()
