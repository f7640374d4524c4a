"""The order of the models in a comparison: for each cascade, and over all of them."""

import numpy as np
import pandas as pd

from hawkesn.fitting.diagnostics.findings import warn
from hawkesn.fitting.status import USABLE

NOT_COMPARABLE = "not_comparable"
# The paper's threshold for its tests.
_TEST_LEVEL = 0.01


def ranked(table: pd.DataFrame) -> pd.DataFrame:
    """By cascade and then by AIC. A row that scores other data than the first comes last."""
    apart = table["basis"].notna() & (
        table["basis"] != table["basis"].groupby(level=0).transform("first")
    )
    aic = table["aic"].mask(apart)
    table["delta_aic"] = aic - aic.groupby(level=0).transform("min")
    if apart.any():
        table.loc[apart, "advice"] = (table.loc[apart, "advice"] + f" {NOT_COMPARABLE}").str.strip()
        text = (
            f"{table.loc[apart, 'model'].iloc[0]} scores other data than the first model, such "
            "as recoveries or another window, so their AIC and holdout scores do not compare, and "
            "it has no delta_aic. Give them the same data, `until`, `resolution` and `method`"
        )
        warn({NOT_COMPARABLE: text})
    return table.iloc[np.lexsort((aic, table.index))].reset_index(drop=True)


def summary_by_model(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each model, over the cascades that all could fit, so that none has easier ones.

    `table` is indexed by the position of each row's cascade.
    """

    def for_all_models(flags: pd.Series) -> pd.Series:
        return flags.groupby(level=0).transform("all")

    common = for_all_models(table["status"].isin(USABLE))
    held_out = common & for_all_models(table["holdout_averaged"].notna())
    p_values = table[["ks_p", "ed_p", "lb_p"]]
    tested = common & for_all_models(p_values.notna().all(axis=1))
    parts = pd.DataFrame(
        {
            "model": table["model"],
            "common": common,
            "best": common & (table["delta_aic"] == 0),
            "delta_aic": table["delta_aic"].where(common),
            "passes": (p_values >= _TEST_LEVEL).all(axis=1).astype(float).where(tested),
            "holdout": table["holdout_averaged"].where(held_out),
        }
    )
    rows = parts.groupby("model", sort=False).agg(
        cascades=("common", "sum"),
        lowest_aic=("best", "sum"),
        median_delta_aic=("delta_aic", "median"),
        share_passing=("passes", "mean"),
        median_holdout=("holdout", "median"),
    )
    return rows.sort_values("median_delta_aic", kind="stable").reset_index()
