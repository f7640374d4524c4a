"""Rows that are no event of their own: totals, repeated headers, repeats and other measures."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hawkesn.io.cascades import exports
from hawkesn.io.columns.roles import EVENT_IDS, KINDS
from hawkesn.io.columns.rows import is_footnote
from hawkesn.io.columns.table import Mask, Table, gaps, matching
from hawkesn.io.values.ids import TOTAL
from hawkesn.io.values.times import kind_of
from hawkesn.units import find_unit

_CASES = r"(?i:(confirmed[ _]?)?(cases?)?)"
_FORM_OF_TIME = r"(?i)[(\[]?(utc|gmt|local|date|unix|epoch|iso|yy|dd|mm|hh|#date)\D*(8601)?\W*"
_LAST_ROWS = 20
_DEATHS = r"(?i:deaths?)"


def without_strays(table: Table) -> Table:
    """The table less the rows that are not data, which would fail as times or pass for events."""
    if table.whole or len(table) < 2:
        return table
    for find in (_units, _repeated_headers, _footnotes, _totals, _other_measures):
        if (stray := find(table)) is not None and stray.any():
            table = table.only(~stray)
    return table


def _units(table: Table) -> Mask | None:
    """A row under the header may give each column's unit or form, or its HXL tag."""
    if not _is_text(table.columns["time"]):
        return None
    first, second = table.texts("time", 2).to_pylist()
    unit = find_unit(first.strip("()[] ").lower())
    says_units = unit or re.fullmatch(_FORM_OF_TIME, first) or _opens_with_dashes(table)
    if not says_units or not re.search(r"\d", second):
        return None
    table.note(f"passed over row {table.rows[0]}, which holds units and no event")
    table.unit = table.unit or (unit if re.fullmatch(r"[-+.,\deE]+", second) else None)
    return np.arange(len(table)) == 0


def _opens_with_dashes(table: Table) -> bool:
    """Columns that have no unit get a dash, or nothing, and others a unit in brackets."""
    columns = filter(_is_text, [*table.columns.values(), *table.unused.values()])
    cells = [(one[0].as_py() or "").strip() for one in columns if one is not None]
    return any(cells) and all(re.fullmatch(r"-?|[(\[]\D*[)\]]", cell) for cell in cells)


def _repeated_headers(table: Table) -> Mask | None:
    """Files that were joined end to end keep their headers."""
    if table.separator is None:
        return None
    again = np.asarray(pc.equal(table.columns["time"], table.titles["time"]), dtype=bool)
    if again.all():
        return None
    table.remark("time", again, f"repeats the header. Passed over such rows: {again.sum():,}")
    return again


def _footnotes(table: Table) -> Mask | None:
    """A spreadsheet pads the notes under a table to whole rows."""
    if not _is_text(column := table.columns["time"]):
        return None
    stray = np.zeros(len(table), bool)
    stray[-_LAST_ROWS:] = [is_footnote(text or "") for text in column[-_LAST_ROWS:].to_pylist()]
    if stray.all() or not stray.any():
        return None
    table.note("passed over comments and footnotes")
    return stray


def _totals(table: Table) -> Mask | None:
    """A last row that is labelled as the total, or has no time and the sum of the counts."""
    labels = [table.columns.get(role) for role in ("time", "id", "cascade", "user")]
    labels += [table.columns.get("type")] if "type" in table.chosen else []
    labels += list(table.unused.values())[:1]
    if any(map(_ends_in_total, labels)) or _ends_in_sum(table):
        table.note(f"passed over row {table.rows[-1]}, which holds totals")
        return np.arange(len(table)) == len(table) - 1
    return None


def _is_text(column: pa.ChunkedArray | None) -> bool:
    return column is not None and column.type in (pa.string(), pa.large_string())


def _ends_in_total(column: pa.ChunkedArray | None) -> bool:
    if column is None or not _is_text(column):
        return False
    last = pc.utf8_trim_whitespace(column[-1:].fill_null(""))
    return bool(matching(last, TOTAL)[0]) and pc.sum(pc.equal(column, column[-1])).as_py() == 1


def _ends_in_sum(table: Table) -> bool:
    if "count" not in table.columns or not gaps(table.texts("time")[-1:])[0]:
        return False
    texts = pc.replace_substring_regex(table.texts("count"), r"\.0$|[,. ]", "")
    counts = pc.if_else(matching(texts, r"-?\d{1,15}"), texts, "0").cast(pa.int64()).to_numpy()
    return len(counts) > 2 and bool(0 < counts[-1] == counts[:-1].sum())


def _other_measures(table: Table) -> Mask | None:
    """Some tables of counts have one row for a period's cases and another for its deaths."""
    if "count" not in table.columns:
        return None
    for title in table.spare(KINDS):
        if not _is_text(table.unused[title]):
            continue
        kinds = table.viewing(title, "count").texts("count")
        cases = matching(kinds, _CASES) & ~gaps(kinds)
        # Cases that are parted by their outcome would seldom fill the same number of rows.
        if cases.any() and cases.sum() == matching(kinds, _DEATHS).sum():
            kept = kinds[int(cases.argmax())].as_py()
            table.note(f"read the rows whose {title!r} is {kept!r}. Other rows: {(~cases).sum():,}")
            return ~cases
    return None


def count_events_once(table: Table) -> None:
    """Downloads that overlap repeat events. An id that always has the same date names an event."""
    if table.rooted or table.whole or {"cascade", "count"} & table.columns.keys():
        return
    spare = table.spare(EVENT_IDS)
    ids = table.columns.get("id", table.unused[spare[0]] if spare else None)
    if ids is None or pa.types.is_nested(ids.type) or kind_of(table, "time") != "date":
        return
    if (distinct := len(ids.unique())) == len(table):
        return
    # People may share an id, such as a household's, and a day. Then all their cells must agree.
    timed = matching(table.texts("time", 100), r".*[1-9].?:\d\d.*|.*:.?[1-9].*").any()
    cells = [ids, table.columns["time"], table.columns.get("user")]
    cells += [] if timed else [*table.columns.values(), *table.unused.values()]
    kept = [one for one in cells if one is not None and not pa.types.is_nested(one.type)]
    rows = pa.table(kept, names=[str(at) for at in range(len(kept))])
    if len(rows.group_by(rows.column_names).aggregate([])) > distinct:
        return
    if "id" not in table.columns:
        table.assign("id", spare[0])
    exports.count_once(table, "events")
    table.release("id")


def note_other_events(table: Table) -> None:
    """Catalogues of earthquakes also list blasts, which nothing triggered."""
    for title in table.spare(KINDS):
        if _is_text(table.unused[title]):
            view = table.viewing(title, "time")
            quakes = matching(view.texts("time"), "(?i:earthquake)")
            if quakes.mean() > 0.5:
                others = ~quakes & ~gaps(view.texts("time"))
                view.remark("time", others, f"is read as an event. Such rows: {others.sum():,}")
