"""Telling a table of counts from one of events, and giving it the columns `time` and `count`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hawkesn.errors import InputError
from hawkesn.io.cascades.counts import choosing
from hawkesn.io.cascades.counts.periods import is_periodic
from hawkesn.io.cascades.counts.wide import stacked_as_regions, stacked_as_types
from hawkesn.io.columns.layout import name_of, spellings
from hawkesn.io.columns.roles import COMPARTMENTS, DATES, OF_EVENTS, PARTS, REGIONS
from hawkesn.io.columns.table import LABEL, NUMBER, Table, joined_labels, matching, mostly_match
from hawkesn.io.columns.titles import says_cases, says_other_measure, says_prevalence
from hawkesn.io.files.text import shortened
from hawkesn.io.values.flags import holds_flags
from hawkesn.io.values.numbers import read_numbers
from hawkesn.io.values.times import kind_of

_WHOLE = r"-?\d[\d,' ]*(\.0*)?|-?\d{1,3}(\.\d{3})+"
_COUNT = rf"{_WHOLE}|\d(\.\d+)?[eE]\+?\d+"
# A local and an imported count that make one case.
_ONE = r"1(\.0*)?(, 0(\.0*)?)?|0(\.0*)?, 1(\.0*)?"
_PERIOD = r"\d{1,4}|\d+([-/.])\w+[-/.]\d+( 00:00:00[.0]*)?"
_NO_REGIONS = " ".join(["total sum all index unnamed0", *PARTS.values()])


def as_events_or_counts(table: Table) -> Table:
    """The table, with a `count` column unless its rows are events."""
    if titles := _columns_of_types(table):
        return stacked_as_types(table, titles)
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
        counting = "user" not in table.chosen and mostly_match(table.texts("user"), _WHOLE)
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
            table = stacked_as_regions(table, titles)
        elif not titles:
            return None
        elif not is_periodic(table):
            _doubt_events(table, titles)
            return None
        elif cases := choosing.titled_as_cases(titles):
            table.assign("count", cases)
        else:
            raise choosing.ambiguous(table, titles)
    for role in OF_EVENTS:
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


def _doubt_events(table: Table, titles: list[str]) -> None:
    """A short or patchy table of counts has too few even steps to be sure of."""
    texts = table.texts("time")
    whole = matching(texts[:100], _PERIOD).all()
    dated = kind_of(table, "time") == "date" or table.is_called("time", " ".join(PARTS.values()))
    if not whole or "id" in table.columns or len(texts.unique()) < len(table):
        return
    cases = choosing.titled_as_cases(titles)
    if cases and (dated or "cascade" not in table.columns):
        raise choosing.ambiguous(table, [cases])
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
    if mostly_match(table.texts("time"), NUMBER) and (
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
    if not mostly_match(imported, _COUNT) or matching(pairs, _ONE).all():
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


def _is_number(table: Table, title: str, pattern: str = NUMBER) -> bool:
    try:
        return mostly_match(table.texts_of(title), pattern)
    except InputError:
        return False
