"""Telling a table of counts from one of events, and giving it the columns `time` and `count`."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hawkesn.errors import InputError
from hawkesn.io.columns.layout import is_date_title, name_of, spellings
from hawkesn.io.columns.roles import COMPARTMENTS, DATES, PARTS, REGIONS, TYPES
from hawkesn.io.columns.table import LABEL, Table, gaps, matching
from hawkesn.io.files.text import shortened
from hawkesn.io.values.flags import holds_flags
from hawkesn.io.values.ids import coded
from hawkesn.io.values.numbers import read_numbers
from hawkesn.io.values.times import kind_of, read_times

_WHOLE = r"-?\d[\d,' ]*(\.0*)?|-?\d{1,3}(\.\d{3})+"
_COUNT = rf"{_WHOLE}|\d(\.\d+)?[eE]\+?\d+"
# A local and an imported count that make one case.
_ONE = r"1(\.0*)?(, 0(\.0*)?)?|0(\.0*)?, 1(\.0*)?"
_NUMBER = r"-?[\d.,]+([eE][-+]?\d+)?"
_PERIOD = r"\d{1,4}|\d+([-/.])\w+[-/.]\d+( 00:00:00[.0]*)?"
_NO_REGIONS = " ".join(["total sum all index unnamed0", *PARTS.values()])
# Events are hardly ever this evenly spaced: so many periods, with this share of equal steps.
_PERIODS, _EVEN = 6, 0.7
_SAYS_CASES = re.compile(
    r"cases|incidence|confirm|infections|onsets|^(n|case)$|^freq(uency)?$", re.I
)
_SAYS_OTHER = re.compile(r"death|active|current|prev|avg|mean|smooth|rate|per|test|hosp", re.I)
_OF_EVENTS = ("recovered", "followers", "magnitude", "user", "capped", "initial", "id")
AS_EVENTS = 'If each row is one event, set `columns={"count": None}`'


def turn_dates_down(table: Table) -> Table:
    """From a row for each region and a column for each date, to a row for each of both."""
    dates = [title for title in table.unused if is_date_title(title)]
    texts = {title: _texts(table, title) for title in table.unused}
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
        if counting and _is_periodic(table):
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
    _look_past_infected(table)
    susceptible = table.spare(COMPARTMENTS["I"]) and table.spare(COMPARTMENTS["S"])
    if susceptible and "count" not in table.columns and _is_number(table, susceptible[0]):
        table.assign("count", susceptible[0])
    if "count" not in table.columns and "imported" in table.columns:
        _look_beside_imported(table)
    if "count" not in table.columns:
        titles = _may_be_counts(table)
        if told:
            table = _stacked(table, titles)
        elif not titles:
            return None
        elif not _is_periodic(table):
            _doubt_events(table, titles)
            return None
        elif cases := _titled_as_cases(titles):
            table.assign("count", cases)
        else:
            raise _ambiguous(table, titles)
    for role in _OF_EVENTS:
        table.release(role)
    return table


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
    if len(titles) < 2 or _are_measures(titles):
        return []
    return _without_sum(table, titles) if table.options.counts or _is_periodic(table) else []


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
            stacked.unused[title] = _texts(table, title).take(rows)
    return replace(stacked, counted_types=titles)


def _has_only_words(table: Table, title: str) -> bool:
    texts = _texts(table, title)
    return not (gaps(texts).all() or matching(texts, r"[-+.]?\d.*").any())


def _are_measures(titles: list[str]) -> bool:
    measures = spellings(" ".join(COMPARTMENTS.values()) + " deaths")
    return any(name_of(title) in measures for title in titles)


def joined_labels(columns: list[pa.ChunkedArray]) -> pa.ChunkedArray:
    joined = pc.binary_join_element_wise(*columns, ", ")
    return pc.replace_substring_regex(joined, "^(, )+|(, )+$", "")


def _daily(dates: list[str], table: Table) -> list[str]:
    """Titles such as 3/8/20 in ISO form, if only one reading makes them consecutive days."""
    orders = () if table.options.date_format else ("%m/%d/%y", "%d/%m/%y", "%y/%m/%d")
    readings = (pd.to_datetime(dates, format=order, errors="coerce") for order in orders)
    daily = [one for one in readings if (np.diff(one) == np.timedelta64(1, "D")).all()]
    return list(daily[0].strftime("%Y-%m-%d")) if len(daily) == 1 else dates


def _titled_as_cases(titles: list[str]) -> str | None:
    """The only column that says that it counts cases, or the only one of new cases."""
    cases = [one for one in titles if _SAYS_CASES.search(one) and not _SAYS_OTHER.search(one)]
    best = [one for one in cases if "new" in one.lower()] or cases
    return best[0] if len(best) == 1 else None


def _doubt_events(table: Table, titles: list[str]) -> None:
    """A short or patchy table of counts has too few even steps to be sure of."""
    texts = table.texts("time")
    whole = matching(texts[:100], _PERIOD).all()
    dated = kind_of(table, "time") == "date" or table.is_called("time", " ".join(PARTS.values()))
    if not whole or "id" in table.columns or len(texts.unique()) < len(table):
        return
    if _titled_as_cases(titles) and (dated or "cascade" not in table.columns):
        raise _ambiguous(table, [str(_titled_as_cases(titles))])
    if dated:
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
        "count" in table.columns or table.options.counts or _is_periodic(other)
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
    pairs = joined_labels([_texts(table, title), imported])
    if not _holds(imported, _COUNT) or matching(pairs, _ONE).all():
        return False
    return _is_periodic(table) or (name_of(title) == "local" and _has_each_period_once(table))


def _has_each_period_once(table: Table) -> bool:
    keys = [table.texts(role) for role in ("time", "cascade") if role in table.columns]
    keys += [_texts(table, title) for title in table.spare(REGIONS)]
    distinct = len(joined_labels(keys).unique()) == len(table)
    return distinct and bool(matching(keys[0], _PERIOD).all())


def _may_be_counts(table: Table, pattern: str = _WHOLE) -> list[str]:
    """The unused columns of whole numbers, other than row numbers and parts of the date."""
    found = []
    for title in table.idle():
        if table.unused[title] is None or name_of(title) in spellings(_NO_REGIONS):
            continue
        if _is_number(table, title, pattern):
            cells = _texts(table, title).to_pylist()
            numbering = any(
                cells == [str(n + first) for n in range(len(cells))] for first in (0, 1)
            )
            if table.options.says_counts or not (numbering or len(set(cells)) == 1):
                found.append(title)
    return found


def _is_periodic(table: Table) -> bool:
    """Whether there is one row for each period, or for each period and region."""
    times = read_times(table.trial())[1]
    known = ~np.isnan(times["time"])
    periods, repeats = np.unique(times["time"][known], return_counts=True)
    if len(periods) < _PERIODS or not np.isfinite(periods[[0, -1]]).all():
        return False
    steps = np.diff(periods)
    # The tolerance lets months pass for equal.
    if np.isclose(steps, np.median(steps), rtol=0.11).mean() < _EVEN:
        return False
    if (repeats == repeats[0]).all():
        return True
    regions = [_texts(table, title) for title in table.spare(REGIONS)[:1]]
    for labels in [table.texts("cascade")] if "cascade" in table.columns else regions:
        codes = coded(labels)[0][known]
        order = np.lexsort((times["time"][known], codes))
        within = np.diff(times["time"][known][order])[np.diff(codes[order]) == 0]
        even = np.isclose(within, np.median(steps), rtol=0.11)
        return len(within) >= _PERIODS and bool(within.all() and even.mean() >= _EVEN)
    return False


def _stacked(table: Table, titles: list[str]) -> Table:
    """From a column for each region to a row for each period and region."""
    if not titles:
        raise InputError(
            f"{table.origin} has no column of whole numbers, so `counts` has nothing to apply to"
        )
    if len(titles) == 1:
        table.assign("count", titles[0])
        return table
    if {"cascade", "imported"} & table.columns.keys() or _are_measures(titles):
        raise _ambiguous(table, titles, wide=False)
    if table.options.counts_are_types:
        raise _ambiguous(table, titles, wide=False)
    if "cascade" not in table.chosen:
        table.note(
            "read each column as a cascade. If they are the types of one, set "
            f'`counts="{table.options.counts} types"`'
        )
    return _with_header_as(table, titles, None if "cascade" in table.chosen else "cascade")


def _with_header_as(table: Table, titles: Sequence[str], role: str | None) -> Table:
    """The columns of counts one below the other, with their titles in the role."""
    rows = np.tile(np.arange(len(table)), len(titles))
    columns = {
        "time": table.columns["time"].take(rows),
        "count": pa.chunked_array([part for one in titles for part in _texts(table, one).chunks]),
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


def _ambiguous(table: Table, titles: list[str], wide: bool = True) -> InputError:
    listed = ", ".join(map(shortened, titles[:8]))
    regions = (
        ', or if each is a region, set `counts="new"` or `counts="cumulative"`'
        if wide and len(titles) > 1
        else ""
    )
    if len(titles) > 1 and "type" not in table.columns:
        regions += '. If each counts a type of case in one outbreak, set `counts="types"`'
    return InputError(
        f"{table.origin} seems to be a table of counts, with a row for each period and numbers in "
        f'{listed}. Name the column of new or cumulative cases, as in `columns={{"count": '
        f'"{titles[0]}"}}`{regions}. {AS_EVENTS}'
    )


def _is_number(table: Table, title: str, pattern: str = _NUMBER) -> bool:
    try:
        return _holds(_texts(table, title), pattern)
    except InputError:
        return False


def _holds(texts: pa.ChunkedArray, pattern: str) -> bool:
    """Whether the values match, but for a stray few, which get the blame later."""
    known = texts.filter(~gaps(texts))
    return len(known) > 0 and bool(matching(known, pattern).mean() >= 0.9)


def _texts(table: Table, title: str) -> pa.ChunkedArray:
    return table.viewing(title, "count").texts("count")
