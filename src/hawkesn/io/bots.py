"""Reading a table of users' bot scores."""

from pathlib import Path

import pandas as pd


def read_bot_scores(source: str | Path) -> pd.DataFrame:
    """The columns user (text), score (NaN if unknown) and suspended (bool)."""
    frame = pd.read_csv(source, dtype={"user": str})
    return frame[["user", "score", "suspended"]].astype({"score": float, "suspended": bool})
