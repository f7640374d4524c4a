"""How often each model passes the three tests of fit: the paper's Table 3."""

from itertools import product

import pandas as pd

from hawkesn.study.shared.fit_tables import headline_models, prefix_fits, stacked

TESTS = {"KS": "ks_pass", "ED": "ed_pass", "LB": "lb_pass"}
TIMES = {"recorded": "", "spread": "_spread"}
COLUMNS = ["model", *(test + suffix for suffix, test in product(TIMES.values(), TESTS.values()))]


def tables(fits: list[str]) -> dict[str, pd.DataFrame]:
    table = stacked({name: pass_rates(own) for name, own in prefix_fits(fits, COLUMNS)})
    return {"table": table, "latex": as_in_paper(table)}


def pass_rates(fits: pd.DataFrame) -> pd.DataFrame:
    """A row for each model, test and treatment of the time stamps."""
    rows = []
    for model, outcomes in fits.groupby("model", sort=False):
        for times, test in product(TIMES, TESTS):
            passes = outcomes[TESTS[test] + TIMES[times]]
            rows.append(
                {
                    "model": model,
                    "times": times,
                    "test": test,
                    "cascades": len(passes),
                    "untested": int(passes.isna().sum()),
                    "passed": int(passes.sum()),
                    "pass_rate": passes.mean(),
                }
            )
    return pd.DataFrame(rows)


def as_in_paper(table: pd.DataFrame) -> pd.DataFrame:
    """Pass rates in percent, with a column for each model, marked where the data have marks."""
    rows = []
    for (dataset, times, test), rates in table.groupby(["dataset", "times", "test"], sort=False):
        percent = 100 * rates.set_index("model")["pass_rate"]
        models = headline_models(percent.index)
        cells = {name: round(percent[model], 1) for name, model in models.items()}
        rows.append({"dataset": dataset, "times": times, "test": test, **cells})
    return pd.DataFrame(rows)
