"""Measure whole fits in CPU time, and print the tables of docs/performance.md."""

import argparse
import warnings
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks import any_kernel, event_types, first_run, growth, peers, samples, vectorisation


def main() -> None:
    parts = {
        "peers": peers.report,
        "event-types": event_types.report,
        "any-kernel": any_kernel.report,
        "growth": growth.report,
        "first-run": first_run.report,
        "vectorisation": vectorisation.report,
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", default=samples.FOLDER, help="the samples")
    parser.add_argument("--only", choices=parts)
    arguments = parser.parse_args()
    cascades = samples.read(arguments.data, "seismic-large")
    for name, report in parts.items():
        if arguments.only in (None, name):
            # The peers overflow on the way to their optimum.
            with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
                report(cascades)


if __name__ == "__main__":
    main()
