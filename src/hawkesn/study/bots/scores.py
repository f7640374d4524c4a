"""Reading a table of users' bot scores."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from hawkesn.io.columns.roles import BOT_SCORES
from hawkesn.io.formats import Source, read_table
from hawkesn.io.options import Options
from hawkesn.io.values.ids import coded, read_labels
from hawkesn.io.values.numbers import read_numbers, read_truths


def read_bot_scores(
    source: Source,
    *,
    columns: Mapping[str, str | None] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """A row for each user: `user` (text), `score` (0 to 1, or NaN) and `suspended` (bool)."""
    options = Options(encoding, decimal, None, sheet)
    table = read_table(source, BOT_SCORES.choosing(columns), options)
    table.note_rivals()
    codes, users = coded(read_labels(table, "user"))
    table.refuse("user", codes < 0, "leaves a gap where a user is needed")
    scores = read_numbers(table, "score")
    table.refuse("score", (scores < 0) | (scores > 1), "is not a score from 0 to 1")
    if "suspended" in table.columns:
        suspended = read_truths(table, "suspended")
    else:
        suspended = np.zeros(len(table), dtype=bool)
        table.note("has no suspended column, so nobody counts as suspended")
    frame = pd.DataFrame({"user": users[codes], "score": scores, "suspended": suspended})
    repeats = frame.duplicated().to_numpy()
    conflicts = frame.duplicated("user").to_numpy() & ~repeats
    table.refuse("user", conflicts, "has other values in an earlier row")
    options.warn()
    return frame[~repeats].reset_index(drop=True)
