"""Table 1: every registered kernel and the recovery law of its SIR twin, evaluated by the code."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hawkesn.errors import InputError
from hawkesn.io.output.latex import latex_text
from hawkesn.kernels import Curve, Kernel, registered_kernels

# Off the whole numbers, where the kernels of bounded support end at their typical values.
TABLE_LAG = 0.5


def tables() -> dict[str, pd.DataFrame | str]:
    table = kernel_table()
    # A formula is LaTeX already, so it goes in after the rest has been escaped.
    text = latex_text(table.drop(columns="note").assign(formula="@" + table["kernel"] + "@"))
    for name, formula in zip(table["kernel"], table["formula"], strict=True):
        text = text.replace("@" + name.replace("_", r"\_") + "@", formula and f"${formula}$")
    return {"table": table, "latex": text, "curves": kernel_curves(np.linspace(0, 3, 601))}


def kernel_table() -> pd.DataFrame:
    """A row for each kernel, at kappa = 1 and its typical values. `note` says if it has no twin."""
    facts = []
    for name, kernel in registered_kernels().items():
        curve = _typical(kernel)
        refusal = _refusal(curve)
        facts.append(
            {
                "kernel": name,
                "formula": kernel.formula,
                "values": " ".join(f"{key}={value:g}" for key, value in curve.values.items()),
                "branching_factor": curve.total,
                "beta": np.nan if refusal else curve.beta,
                "median_period": np.nan if refusal else float(curve.recovery_time(0.5)),
                "note": refusal,
            }
        )
    table = pd.DataFrame(facts).merge(kernel_curves([TABLE_LAG]), on="kernel")
    return table[[*table.columns.drop("note"), "note"]]


def kernel_curves(lags: ArrayLike) -> pd.DataFrame:
    """phi, and the recovery density and hazard if there are any, for each kernel and lag `t`."""
    frames = []
    for name, kernel in registered_kernels().items():
        curve = _typical(kernel)
        has_twin = not _refusal(curve)
        columns = {
            "kernel": name,
            "t": lags,
            "phi": curve.phi(lags),
            "density": curve.density(lags) if has_twin else np.nan,
            "hazard": curve.hazard(lags) if has_twin else np.nan,
        }
        frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)


def _typical(kernel: Kernel) -> Curve:
    return Curve(kernel, {"kappa": 1.0, **kernel.typical_values()})


def _refusal(curve: Curve) -> str:
    try:
        curve.require_recovery_law()
    except InputError as error:
        return str(error)
    return ""
