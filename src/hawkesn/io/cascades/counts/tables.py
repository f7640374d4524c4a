"""Telling a table of counts from one of events, and giving it the columns `time` and `count`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hawkesn.errors import InputError
from hawkesn.io.cascades.counts import choosing
from hawkesn.io.cascades.counts.periods import is_periodic
from hawkesn.io.columns.layout import is_date_title, name_of, spellings
from hawkesn.io.columns.roles import COMPARTMENTS, DATES, PARTS, REGIONS, TYPES
from hawkesn.io.columns.table import LABEL, Table, gaps, matching
from hawkesn.io.columns.titles import says_cases, says_other_measure, says_prevalence
from hawkesn.io.files.text import shortened
from hawkesn.io.values.flags import holds_flags
from hawkesn.io.values.numbers import read_numbers
from hawkesn.io.values.times import kind_of

_WHOLE = r"-?\d[\d,' ]*(\.0*)?|-?\d{1,3}(\.\d{3})+"
_COUNT = rf"{_WHOLE}|\d(\.\d+)?[eE]\+?\d+"
# A local and an imported count that make one case.
_ONE = r"1(\.0*)?(, 0(\.0*)?)?|0(\.0*)?, 1(\.0*)?"
_NUMBER = r"-?[\d.,]+([eE][-+]?\d+)?"
_PERIOD = r"\d{1,4}|\d+([-/.])\w+[-/.]\d+( 00:00:00[.0]*)?"
_NO_REGIONS = " ".join(["total sum all index unnamed0", *PARTS.values()])
_OF_EVENTS = ("recovered", "followers", "magnitude", "user", "capped", "initial", "id")


def turn_dates_down(table: Table) -> Table:
    """From a row for each region and a column for each date, to a row for each of both."""
    dates = [title for title in table.unused if is_date_title(title)]
    texts = {title: table.texts_of(title) for title in table.unused}
    labels = [one for one in texts if one not in dates and not _holds(texts[one], _NUMBER)]
    types = _types_across(table, labels)
    labels = [one for one in labels if one not in types]
    if chosen := table.chosen.get("cascade"):
        labels = [one for one in texts if name_of(one) == name_of(chosen)]
        if not labels:
            raise InputError(f"{table.origin} has no column {chosen!r}")
    elif len(labels) > 2:
        # Of many labels, one that names every row apart will do.
        apart = [one for one in labels if len(texts[one].unique()) == len(table)]
        labels = [one for one in apart if not gaps(texts[one]).any()][-1:] or labels
    rows = np.tile(np.arange(len(table)), len(dates))
    columns = {
        "time": pa.chunked_array([np.repeat(_daily(dates, table), len(table))]),
        "count": pa.chunked_array([part for one in dates for part in texts[one].chunks]),
    }
    titles = {"time": "the header", "count": "the cells"}
    if labels and table.chosen.get("cascade", "") is not None:
        columns["cascade"] = joined_labels([texts[one] for one in labels]).take(rows)
        titles["cascade"] = " + ".join(labels)
    if types:
        columns["type"] = joined_labels([texts[one] for one in types]).take(rows)
        titles["type"] = " + ".join(types)
    if LABEL in table.columns:
        columns[LABEL], titles[LABEL] = table.columns[LABEL].take(rows), table.titles[LABEL]
    return replace(
        table, columns=columns, titles=titles, rows=np.asarray(table.rows)[rows], unused={}
    )


def _types_across(table: Table, labels: list[str]) -> list[str]:
    """Of a table with a column for each date, the columns that give its rows' types on request."""
    if chosen := table.chosen.get("type"):
        if not (named := [one for one in table.unused if name_of(one) == name_of(chosen)]):
            raise InputError(f"{table.origin} has no column {chosen!r}")
        return named
    if "type" in table.chosen or not (table.options.counts_are_types or table.options.needs_types):
        return []
    cascade = name_of(table.chosen.get("cascade") or "")
    return table.spare(TYPES)[:1] or [one for one in labels if name_of(one) != cascade]


def as_events_or_counts(table: Table) -> Table:
    """The table, with a `count` column unless its rows are events."""
    if titles := _columns_of_types(table):
        return _stacked_as_types(table, titles)
    table = _as_counts(table) or table
    if "imported" not in table.chosen and (imported := table.spare("imported")):
        table.assign("imported", imported[0])
    return table


def _as_counts(table: Table) -> Table | None:
    named, told = table.chosen.get("count", ""), table.options.says_counts
    if named is None or table.whole or table.rooted:
        table.release("count")
        return None
    # A column `case` numbers the cases, unless its values repeat.
    if table.is_called("user", "case") and len(table.columns["user"].unique()) < len(table):
        counting = "user" not in table.chosen and _holds(table.texts("user"), _WHOLE)
        if counting and is_periodic(table):
            table.release("user")
    of_events = {"followers", "user"} & table.columns.keys() or table.chosen.get("magnitude")
    if of_events and not (named or told):
        if "count" in table.columns:
            title = table.titles["count"]
            table.note(
                f"took each row for one event. If {title!r} counts events, name it in `columns`"
            )
        table.release("count")
        return None
    if table.summed_counts:
        choosing.add_up(table)
    _look_past_infected(table)
    _look_for_curve(table)
    if "count" not in table.columns and "imported" in table.columns:
        _look_beside_imported(table)
    if "count" not in table.columns:
        titles = _may_be_counts(table)
        if told:
            table = _stacked(table, titles)
        elif not titles:
            return None
        elif not is_periodic(table):
            _doubt_events(table, titles)
            return None
        elif cases := choosing.titled_as_cases(titles):
            table.assign("count", cases)
        else:
            raise choosing.ambiguous(table, titles)
    for role in _OF_EVENTS:
        table.release(role)
    choosing.refuse_prevalence(table)
    return table


def _look_for_curve(table: Table) -> None:
    """S and I are one. So are I and R in rows for each period, which no list of cases has."""
    if "count" in table.columns or not (ill := table.spare(COMPARTMENTS["I"])):
        return
    removed = table.spare(COMPARTMENTS["R"]) or table.is_called("recovered", COMPARTMENTS["R"])
    if (susceptible := table.spare(COMPARTMENTS["S"])) and _is_number(table, susceptible[0]):
        table.assign("count", susceptible[0])
    elif removed and _is_number(table, ill[0], _WHOLE) and is_periodic(table):
        table.assign("count", ill[0])


def _columns_of_types(table: Table) -> Sequence[str]:
    """Those that each count a type: as the user says, or as a fit with types leaves no doubt."""
    if table.counted_types:
        return table.counted_types
    if "type" in table.columns or "type" in table.chosen:
        return []
    if table.options.counts_are_types:
        for role in ("count", "imported"):
            if role not in table.chosen:
                table.release(role)
        if len(titles := _may_be_counts(table, _COUNT)) < 2:
            raise InputError(
                f'{table.origin}: `counts="types"` needs several columns of whole numbers, or one '
                'of counts and one of types, which `columns={"type": "NAME"}` can name'
            )
        return _without_sum(table, titles)
    roles = table.columns.keys() - {"time", "cascade", LABEL}
    if not table.options.needs_types or roles or "count" in table.chosen or table.whole:
        return []
    titles = _may_be_counts(table, _COUNT)
    if len(titles) < 2 or choosing.are_measures(titles):
        return []
    return _without_sum(table, titles) if table.options.counts or is_periodic(table) else []


def _without_sum(table: Table, titles: list[str]) -> list[str]:
    """A column that sums up the others would count each case twice."""
    views = (table.viewing(title, "count") for title in titles)
    try:
        counts = np.nan_to_num([read_numbers(view, "count") for view in views])
    except InputError:
        # The fault is told of later, or `missing` makes a gap of it.
        return titles
    sums = (2 * counts == counts.sum(axis=0)).all(axis=1)
    if sums.sum() != 1:
        return titles
    table.note(f"left out {shortened(titles[sums.argmax()])}, which sums up the other columns")
    return [title for title, is_sum in zip(titles, sums, strict=True) if not is_sum]


def _stacked_as_types(table: Table, titles: Sequence[str]) -> Table:
    """From a column for each type to a row for each period and type."""
    for role in ("count", "imported"):
        if table.chosen.get(role):
            raise InputError(
                f"{table.origin}: with a column of counts for each type, `columns` cannot name "
                f"{role} too. List that column as a type, or give each period and type a row"
            )
    if words := [title for title in titles if _has_only_words(table, title)]:
        raise InputError(
            f"{table.origin}: several columns for the role type must hold counts, and "
            f"{words[0]!r} does not. If it holds each row's type, name it alone"
        )
    for role in ("count", "imported", *_OF_EVENTS):
        table.release(role)
    stacked = _with_header_as(table, titles, "type")
    rows = np.tile(np.arange(len(table)), len(titles))
    for title in table.spare(REGIONS):
        if title not in titles:
            stacked.unused[title] = table.texts_of(title).take(rows)
    return replace(stacked, counted_types=titles)


def _has_only_words(table: Table, title: str) -> bool:
    texts = table.texts_of(title)
    return not (gaps(texts).all() or matching(texts, r"[-+.]?\d.*").any())


def joined_labels(columns: list[pa.ChunkedArray]) -> pa.ChunkedArray:
    joined = pc.binary_join_element_wise(*columns, ", ")
    return pc.replace_substring_regex(joined, "^(, )+|(, )+$", "")


def _daily(dates: list[str], table: Table) -> list[str]:
    """Titles such as 3/8/20 in ISO form, if only one reading makes them consecutive days."""
    orders = () if table.options.date_format else ("%m/%d/%y", "%d/%m/%y", "%y/%m/%d")
    readings = (pd.to_datetime(dates, format=order, errors="coerce") for order in orders)
    daily = [one for one in readings if (np.diff(one) == np.timedelta64(1, "D")).all()]
    return list(daily[0].strftime("%Y-%m-%d")) if len(daily) == 1 else dates


def _doubt_events(table: Table, titles: list[str]) -> None:
    """A short or patchy table of counts has too few even steps to be sure of."""
    texts = table.texts("time")
    whole = matching(texts[:100], _PERIOD).all()
    dated = kind_of(table, "time") == "date" or table.is_called("time", " ".join(PARTS.values()))
    if not whole or "id" in table.columns or len(texts.unique()) < len(table):
        return
    if choosing.titled_as_cases(titles) and (dated or "cascade" not in table.columns):
        raise choosing.ambiguous(table, [str(choosing.titled_as_cases(titles))])
    if dated and all(map(says_prevalence, titles)):
        raise choosing.ambiguous(table, titles)
    if dated and not says_other_measure(titles[0]):
        table.note(
            f"took each row for one event. If {shortened(titles[0])} counts events, set "
            f'`columns={{"count": "{titles[0]}"}}`'
        )


def _look_past_infected(table: Table) -> None:
    """`infected` is a time in a line list, but a number of people beside a column of periods."""
    periods = table.spare(" ".join([DATES, PARTS["day"], PARTS["week"], "days weeks month"]))
    if not periods or "time" in table.chosen or not table.is_called("time", "infected infection"):
        return
    other = replace(table.viewing(periods[0], "time"), unused={})
    if _holds(table.texts("time"), _NUMBER) and (
        "count" in table.columns or table.options.counts or is_periodic(other)
    ):
        table.assign("time", periods[0])


def _look_beside_imported(table: Table) -> None:
    """Beside `imported`, a column `local` or `total` may be the count."""
    titles = [title for title in table.spare("local total") if _is_number(table, title, _COUNT)]
    if titles and (table.options.counts or _counts_beside_imported(table, titles[0])):
        table.assign("count", titles[0])
        if table.is_called("count", "local"):
            # The local cases alone would mislead, so a fault in the others is refused.
            table.chosen = {**table.chosen, "imported": table.titles["imported"]}
    elif "imported" not in table.chosen and (table.options.counts or not holds_flags(table)):
        # It may be the only count there is, or one of several regions.
        table.release("imported")


def _counts_beside_imported(table: Table, title: str) -> bool:
    """Whether the two columns hold counts, and not flags or facts of one event a row."""
    imported = table.texts("imported")
    pairs = joined_labels([table.texts_of(title), imported])
    if not _holds(imported, _COUNT) or matching(pairs, _ONE).all():
        return False
    return is_periodic(table) or (name_of(title) == "local" and _has_each_period_once(table))


def _has_each_period_once(table: Table) -> bool:
    keys = [table.texts(role) for role in ("time", "cascade") if role in table.columns]
    keys += [table.texts_of(title) for title in table.spare(REGIONS)]
    distinct = len(joined_labels(keys).unique()) == len(table)
    return distinct and bool(matching(keys[0], _PERIOD).all())


def _may_be_counts(table: Table, pattern: str = _WHOLE) -> list[str]:
    """The unused columns of whole numbers, other than row numbers and parts of the date."""
    found = []
    for title in table.idle():
        if table.unused[title] is None or name_of(title) in spellings(_NO_REGIONS):
            continue
        if _is_number(table, title, pattern):
            cells = table.texts_of(title).to_pylist()
            numbering = any(
                cells == [str(n + first) for n in range(len(cells))] for first in (0, 1)
            )
            is_idle = numbering or len(set(cells)) == 1
            if table.options.says_counts or says_cases(title) or not is_idle:
                found.append(title)
    return found


def _stacked(table: Table, titles: list[str]) -> Table:
    """From a column for each region to a row for each period and region."""
    if not titles:
        raise InputError(
            f"{table.origin} has no column of whole numbers, so `counts` has nothing to apply to"
        )
    if len(titles) == 1:
        table.assign("count", titles[0])
        return table
    if {"cascade", "imported"} & table.columns.keys() or choosing.are_measures(titles):
        raise choosing.ambiguous(table, titles, wide=False)
    if table.options.counts_are_types:
        raise choosing.ambiguous(table, titles, wide=False)
    if "cascade" not in table.chosen:
        table.note(
            "read each column as a cascade. If they are the types of one, set "
            f'`counts="{table.options.counts} types"`, or add them up with '
            f"{choosing.summed(titles)}"
        )
    return _with_header_as(table, titles, None if "cascade" in table.chosen else "cascade")


def _with_header_as(table: Table, titles: Sequence[str], role: str | None) -> Table:
    """The columns of counts one below the other, with their titles in the role."""
    rows = np.tile(np.arange(len(table)), len(titles))
    columns = {
        "time": table.columns["time"].take(rows),
        "count": pa.chunked_array([part for one in titles for part in table.texts_of(one).chunks]),
    }
    named = {"time": table.titles["time"], "count": "the cells"}
    for kept in table.columns.keys() & {"cascade", "type", LABEL}:
        columns[kept], named[kept] = table.columns[kept].take(rows), table.titles[kept]
    if role:
        columns[role], named[role] = pa.chunked_array([np.repeat(titles, len(table))]), "the header"
    return replace(
        table,
        columns=columns,
        titles=named,
        rows=np.asarray(table.rows)[rows],
        unused={title: None for title in table.unused if title not in titles},
        files=table.files and (table.files[0], table.files[1][rows]),
        left_out=None if table.left_out is None else table.left_out[rows],
    )


def _is_number(table: Table, title: str, pattern: str = _NUMBER) -> bool:
    try:
        return _holds(table.texts_of(title), pattern)
    except InputError:
        return False


def _holds(texts: pa.ChunkedArray, pattern: str) -> bool:
    """Whether the values match, but for a stray few, which get the blame later."""
    known = texts.filter(~gaps(texts))
    return len(known) > 0 and bool(matching(known, pattern).mean() >= 0.9)
