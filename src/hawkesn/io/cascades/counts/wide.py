"""Tables with a column of counts for each date, region or type, turned into rows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from hawkesn.errors import InputError
from hawkesn.io.cascades.counts import choosing
from hawkesn.io.columns.layout import is_date_title, name_of
from hawkesn.io.columns.roles import OF_EVENTS, REGIONS, TYPES
from hawkesn.io.columns.table import (
    LABEL,
    NUMBER,
    Table,
    gaps,
    joined_labels,
    matching,
    mostly_match,
)


def turn_dates_down(table: Table) -> Table:
    """From a row for each region and a column for each date, to a row for each of both."""
    dates = [title for title in table.unused if is_date_title(title)]
    texts = {title: table.texts_of(title) for title in table.unused}
    labels = [one for one in texts if one not in dates and not mostly_match(texts[one], NUMBER)]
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


def _daily(dates: list[str], table: Table) -> list[str]:
    """Titles such as 3/8/20 in ISO form, if only one reading makes them consecutive days."""
    orders = () if table.options.date_format else ("%m/%d/%y", "%d/%m/%y", "%y/%m/%d")
    readings = (pd.to_datetime(dates, format=order, errors="coerce") for order in orders)
    daily = [one for one in readings if (np.diff(one) == np.timedelta64(1, "D")).all()]
    return list(daily[0].strftime("%Y-%m-%d")) if len(daily) == 1 else dates


def stacked_as_regions(table: Table, titles: list[str]) -> Table:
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


def stacked_as_types(table: Table, titles: Sequence[str]) -> Table:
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
    for role in ("count", "imported", *OF_EVENTS):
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
