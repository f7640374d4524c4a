"""The tables of Our World in Data, which list continents and income groups among the countries.

An aggregate has no continent, and a code that begins with OWID_ or none. Checked against the real
table public/data/latest/owid-covid-latest.csv, in owid/covid-19-data.
"""

import numpy as np

from hawkesn.io.columns.table import Table, gaps, matching

# These have codes of OWID's own, but are no sums of other rows.
_COUNTRIES = "OWID_(KOS|CYN)"


def without_aggregates(table: Table) -> Table:
    """Any other table is left as it is."""
    codes, places = table.spare("iso_code code"), table.spare("location country entity")
    named = table.is_called("cascade", "location country entity")
    if not codes or not (places or named) or "count" not in table.columns:
        return table
    code = table.texts_of(codes[0])
    if not (own := matching(code, "OWID_.*")).any():
        return table
    if continents := table.spare("continent"):
        sums = (own | gaps(code)) & gaps(table.texts_of(continents[0]))
    else:
        sums = own & ~matching(code, _COUNTRIES)
    if sums.all() or not sums.any():
        return table
    labels = table.texts("cascade") if named else table.texts_of(places[0])
    names = labels.filter(sums).unique().to_pylist()
    table.note(f"left out the rows that sum up countries: {', '.join(names)}")
    return table.only(np.logical_not(sums))
