"""What the first use on a machine costs, with nothing compiled, and what the second does."""

import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.timing import duration, print_table
from hawkesn.cascade import Cascades

COMMANDS = ("fit --model mPLN", "compare")


def _cpu_seconds(command: str, file: Path) -> float:
    environment = os.environ | {"NUMBA_CACHE_DIR": str(file.parent / "compiled")}
    line = [sys.executable, "-c", "from hawkesn.cli import main; main()", *command.split(), file]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(line, env=environment, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def _rows(cascades: Cascades) -> Iterator[dict[str, object]]:
    cascade = cascades.first(500)[0]
    for command in COMMANDS:
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "events.csv")
            events = pd.DataFrame({"time": cascade.times, "followers": cascade.marks})
            events.to_csv(file, index=False)
            runs = {run: duration(_cpu_seconds(command, file)) for run in ("First run", "Later")}
        yield {"Command": f"`hawkesn {command}`", **runs}


def report(cascades: Cascades) -> None:
    print_table("The first run", _rows(cascades))
