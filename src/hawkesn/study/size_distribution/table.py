"""Figure 8: the final sizes of SIR and of HawkesN at the same parameters."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from hawkesn.model import parse_model
from hawkesn.numerics.seeds import stream
from hawkesn.simulation.simulate import simulate, simulate_sir
from hawkesn.study.shared.sir_laws import LAWS

PROCESSES = {"SIR": simulate_sir, "HawkesN": simulate}
CELL = ["law", "beta", "gamma", "theta", "c", "N", "branching_factor"]


def tables(settings: Mapping[str, Any], seed: int) -> dict[str, pd.DataFrame]:
    sizes = simulated_sizes(settings, seed)
    return {"table": size_distribution(sizes), "sizes": sizes}


def simulated_sizes(settings: Mapping[str, Any], seed: int) -> pd.DataFrame:
    """A row for each cell and run, with a size under each process. The two are independent."""
    frames = []
    for name, law in LAWS.items():
        model, grid = parse_model(law.model), settings[name]
        keys = sorted(grid)
        for values in product(*(map(float, grid[key]) for key in keys)):
            params = dict(zip(keys, values, strict=True)) | {"N": settings["population"]}
            sizes = {
                process: run(
                    law.model,
                    params,
                    count=settings["runs"],
                    seed=stream(seed, "size distribution", name, process, *values),
                    max_events=settings["population"],
                ).sizes
                for process, run in PROCESSES.items()
            }
            branching = model.branching_factor(model.from_sir(params))
            cell = dict.fromkeys(CELL, np.nan) | params
            frames.append(pd.DataFrame(cell | {"law": name, "branching_factor": branching} | sizes))
    return pd.concat(frames, ignore_index=True)


def size_distribution(sizes: pd.DataFrame) -> pd.DataFrame:
    """The empirical distribution function of each cell and process, at each size that occurs."""
    long = sizes.melt(CELL, list(PROCESSES), var_name="process", value_name="size")
    counts = long.groupby([*CELL, "process", "size"], dropna=False).size()
    table = counts.reset_index(name="runs")
    runs = table.groupby([*CELL, "process"], dropna=False)["runs"]
    return table.assign(cumulative_share=runs.cumsum() / runs.transform("sum"))
