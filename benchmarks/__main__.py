"""Measure whole fits: against other packages, as cascades grow, and in the machine code."""

import argparse
from pathlib import Path

from benchmarks import growth, peers, samples, vectorisation


def main() -> None:
    parts = {"peers": peers.report, "growth": growth.report, "vectorisation": vectorisation.report}
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", default=samples.FOLDER, help="the samples")
    parser.add_argument("--only", choices=parts)
    arguments = parser.parse_args()
    cascades = samples.read(arguments.data, "seismic-large")
    for name, report in parts.items():
        if arguments.only in (None, name):
            report(cascades)


if __name__ == "__main__":
    main()
