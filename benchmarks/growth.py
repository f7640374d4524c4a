"""The time and memory of a whole fit, from a thousand events to a million."""

import multiprocessing
import re
from pathlib import Path

import numpy as np
import pandas as pd

import hawkesn
from benchmarks import contenders, samples
from benchmarks.timing import timed
from hawkesn.cascade import Cascades
from hawkesn.numerics.seeds import stream

MODELS = ("EXP", "PL", "mEXPN", "mPLN", "mQEXPN")
SIZES = (1_000, 10_000, 100_000, 1_000_000)
_DONORS = 3


def _megabytes(field: str) -> float:
    found = re.search(rf"{field}:\s+(\d+) kB", Path("/proc/self/status").read_text())
    assert found
    return int(found[1]) / 1024


def _measure(model: str, cascades: Cascades) -> dict[str, float]:
    fit = contenders.ours(model, background=False)
    fit(cascades.first(20)[0])
    Path("/proc/self/clear_refs").write_text("5")  # Linux then counts the peak afresh.
    idle = _megabytes("VmRSS")
    converged = all(hawkesn.fit(cascade, model).converged for cascade in cascades)
    peak = _megabytes("VmHWM")
    milliseconds = np.mean([timed(fit, cascade)[0] for cascade in cascades])
    return {"ms": milliseconds, "fit MB": peak - idle, "process MB": peak, "converged": converged}


def report(cascades: Cascades) -> None:
    donors, rows = cascades.take(np.argsort(cascades.sizes)[-_DONORS:]), []
    # A process for each row, so that none inherits the memory of the one before.
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for size in SIZES:
            grown = samples.resized(donors, np.full(_DONORS, size), stream(0, "growth"))
            for model in MODELS:
                found = pool.apply(_measure, (model, samples.without_ties(grown)))
                rows.append({"model": model, "events": size, **found})
    table = pd.DataFrame(rows).sort_values("model", kind="stable")
    for column in ("ms", "fit MB"):
        table[f"{column} growth"] = table[column] / table.groupby("model")[column].shift()
    print(f"\nGrowth, over {_DONORS} cascades\n{table.round(2).to_string(index=False)}")
