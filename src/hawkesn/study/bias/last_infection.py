"""Figure 2's grids again, with each outbreak watched only to its last infection."""

from collections.abc import Iterator, Mapping
from itertools import chain, product
from typing import Any

import numpy as np
import pandas as pd

from hawkesn.fitting.advice import quietly
from hawkesn.model import parse_model
from hawkesn.numerics.seeds import stream
from hawkesn.simulation.sir import simulate_sir
from hawkesn.sir import fit_sir
from hawkesn.study.shared.sir_laws import LAWS


def errors(settings: Mapping[str, Any], seed: int) -> pd.DataFrame:
    """The absolute error of each parameter's median estimate, in each cell of both grids."""
    low, high = settings["range"]
    values = np.linspace(low, high, settings["grid_points"]).round(10).tolist()
    cells = product(LAWS, values, values)
    rows = (_errors(law, beta, pace, settings, seed) for law, beta, pace in cells)
    return pd.DataFrame(chain.from_iterable(rows))


def _errors(
    name: str, beta: float, pace: float, settings: Mapping[str, Any], seed: int
) -> Iterator[dict[str, Any]]:
    law = LAWS[name]
    model = parse_model(law.model)
    truth = {"beta": beta, law.pace: pace, "N": float(settings["population"])}
    fixed = {"c": settings["c"]} if "c" in model.kernel.parameters else {}
    # The table's own stream, so that both ends of observation see the same outbreaks.
    rng = stream(seed, "bias", name, beta, pace)
    runs = simulate_sir(law.model, truth | fixed, count=settings["runs"], seed=rng)
    batches = (runs[n : n + settings["batch"]] for n in range(0, len(runs), settings["batch"]))
    with quietly():
        fits = [
            fit_sir(one, law.model, one.durations, method="hawkesn", fixed=fixed) for one in batches
        ]
    medians = pd.DataFrame([fit.params for fit in fits]).median()
    for parameter, value in truth.items():
        yield {
            "law": name,
            "beta": beta,
            "pace": pace,
            "branching_factor": model.branching_factor(model.from_sir(truth | fixed)),
            "parameter": parameter,
            "absolute_error": abs(medians[parameter] - value),
        }
