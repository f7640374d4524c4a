"""Reading back a table that a run saved as CSV."""

from pathlib import Path

import pandas as pd

from hawkesn.io.values.ids import FORMULA


def load_table(path: str | Path) -> pd.DataFrame:
    """Names stay text, and lose the apostrophe that keeps a spreadsheet from running them."""
    names = {"dataset": str, "cascade": str}
    table = pd.read_csv(path, dtype=names, keep_default_na=False, na_values=[""])
    return table.replace(f"^'({FORMULA})", r"\1", regex=True)
