"""What advice and rounding add to the CPU time of fits to real cascades, in whole seconds."""

import argparse
import time
import timeit
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import hawkesn
from benchmarks import samples
from hawkesn.cascade import Cascades
from hawkesn.fitting.diagnostics import quietly


def one_by_one(cascades: Cascades, model: str, **options: Any) -> None:
    for cascade in cascades:
        hawkesn.fit(cascade, model, **options)


def seconds(work: Callable[[], object]) -> float:
    """The best of three, since the first may load compiled code."""
    return min(timeit.repeat(work, timer=time.process_time, repeat=3, number=1))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", default=samples.FOLDER, help="the samples")
    cascades = samples.read(parser.parse_args().data, "pheme")
    warnings.simplefilter("ignore", hawkesn.FitWarning)
    for model in ("EXP", "mPLN"):
        for function in (one_by_one, hawkesn.fit_each):
            fit = partial(function, cascades, model)
            with quietly():
                plain = seconds(fit)
            advised, rounded = seconds(fit), seconds(partial(fit, resolution=1))
            print(
                f"{model:5} {function.__name__:11} {1e3 * plain / len(cascades):.2f} ms a cascade; "
                f"with advice x{advised / plain:.2f}; with resolution=1 x{rounded / plain:.1f}"
            )


if __name__ == "__main__":
    main()
