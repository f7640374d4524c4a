"""Tables of how many are susceptible, infectious and removed at each time."""

import numpy as np
import pandas as pd

from hawkesn.io.columns.roles import COMPARTMENTS
from hawkesn.io.columns.table import Table
from hawkesn.io.values.numbers import read_numbers
from hawkesn.numerics.arrays import Floats, Ints


def is_curve(table: Table) -> bool:
    """Whether the count is one compartment, and another is there to give the cases."""
    if table.is_called("count", COMPARTMENTS["S"]):
        return bool(table.spare(COMPARTMENTS["I"]))
    others = table.spare(f"{COMPARTMENTS['S']} {COMPARTMENTS['R']}")
    return table.is_called("count", COMPARTMENTS["I"]) and bool(others) and not table.options.counts


def running_totals(table: Table, rows: Ints, codes: Ints, counts: Floats) -> tuple[Floats, Floats]:
    """Those ever infected and those removed, but for any who were removed before the first row."""
    people = {
        part: read_numbers(table.viewing(title, "count"), "count")[rows]
        for part, names in COMPARTMENTS.items()
        for title in table.spare(names)[:1]
    }
    people["S" if table.is_called("count", COMPARTMENTS["S"]) else "I"] = counts
    firsts = np.searchsorted(codes, codes)
    ill = people["I"] + people.get("E", 0)
    if "S" in people:
        ever = (people["S"] + ill)[firsts] - people["S"]
        _refuse(table, rows, _falls(ever, codes), "is a rise in the susceptibles")
        if not firsts.any():
            population = people["S"][0] + ill[0]
            table.note(f'the population is known: give a fit `fixed={{"N": {population:.0f}}}`')
    else:
        ever = ill + people["R"] - people["R"][firsts]
        _refuse(table, rows, _falls(ever, codes), "is a fall in those ever infected")
    _refuse(table, rows, ~(ever % 1 == 0), "is in a row that lacks whole numbers of people")
    for names in COMPARTMENTS.values():
        for title in table.spare(names)[:1]:
            del table.unused[title]
    return ever, ever - ill


def _falls(totals: Floats, codes: Ints) -> np.ndarray:
    return np.append(False, (np.diff(totals) < 0) & (np.diff(codes) == 0))


def _refuse(table: Table, rows: Ints, bad: np.ndarray, cause: str) -> None:
    table.refuse("count", np.isin(np.arange(len(table)), rows[bad]), f"{cause}, as no SIR curve is")


def recoveries(
    table: Table, cases: Ints, removed: Floats, codes: Ints, times: Floats, leads: Floats
) -> dict[str, Floats]:
    """For each case of the rows. The longest ill recover first, until a fit draws who did."""
    recovered = pd.Series(removed).groupby(codes).diff().fillna(0).to_numpy().astype(np.int64)
    if not recovered.any():
        return {}
    if (recovered < 0).any() or (pd.Series(cases - recovered).groupby(codes).cumsum() < 0).any():
        table.note("the recoveries were left out, since they fall or exceed the cases")
        return {}
    of_cases, of_recoveries = (np.repeat(np.arange(len(codes)), one) for one in (cases, recovered))
    series = codes[of_cases]
    first, end = (np.searchsorted(codes[of_recoveries], series, side) for side in ("left", "right"))
    turns = first + np.arange(len(series)) - np.searchsorted(series, series)
    rows = np.append(of_recoveries, -1)[np.where(turns < end, turns, -1)]
    table.note(
        f"read {len(of_recoveries):,} recoveries. Counts do not say whose each was, so only SIR "
        "with exponential recovery uses them"
    )
    return {
        "recoveries": np.append(times, np.inf)[rows],
        "recovery_leads": np.append(leads, 0)[rows],
    }
