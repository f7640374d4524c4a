"""Which columns count the cases: by their titles, or else by asking."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from hawkesn.errors import InputError
from hawkesn.io.cascades.counts.compartments import is_curve
from hawkesn.io.cascades.counts.periods import as_events
from hawkesn.io.columns import titles as words
from hawkesn.io.columns.layout import name_of, spellings
from hawkesn.io.columns.roles import COMPARTMENTS
from hawkesn.io.columns.table import Table
from hawkesn.io.files.text import shortened
from hawkesn.io.values.numbers import blank_missing, read_numbers

_PREVALENCE = (
    "prevalence: the number who are ill at each time. That counts a case again for as long as it "
    "lasts, and does not give the new cases. A fit needs those, their running total, or columns "
    "S, I and R"
)


def titled_as_cases(titles: Sequence[str]) -> str | None:
    """The only column that says that it counts cases, or the new ones beside their totals."""
    cases = list(filter(words.says_cases, titles))
    if len(cases) > 1 and all(map(words.kind_of_count, cases)):
        cases = [title for title in cases if words.kind_of_count(title) == "new"]
    return cases[0] if len(cases) == 1 else None


def are_measures(titles: Sequence[str]) -> bool:
    """Whether the columns count different things, and so are no regions or types."""
    return (
        any(map(_is_other_measure, titles)) or len({*map(words.kind_of_count, titles)} - {None}) > 1
    )


def _is_other_measure(title: str) -> bool:
    compartments = spellings(" ".join(COMPARTMENTS.values()))
    return name_of(title) in compartments or words.says_other_measure(title)


def ambiguous(table: Table, titles: Sequence[str], wide: bool = True) -> InputError:
    """It offers only the columns and the readings that the titles leave open."""
    listed = ", ".join(map(shortened, titles[:8]))
    likely = [title for title in titles if not _is_other_measure(title)]
    if not likely and (ill := next(filter(words.says_prevalence, titles), None)):
        return InputError(f"{table.origin}: {ill!r} is {_PREVALENCE}")
    example = next(filter(words.says_cases, likely), likely[0] if likely else "NAME")
    remedies = [f'If one holds all the cases, name it, as in `columns={{"count": "{example}"}}`']
    if len(titles) > 1 and not are_measures(titles):
        types = ', or keep them as types: set `counts="types"`' * ("type" not in table.columns)
        remedies.insert(0, f"For parts of one outbreak, add them up with {summed(titles)}{types}")
        remedies += ['Or if each is a region, set `counts="new"` or `counts="cumulative"`'] * wide
    return InputError(
        f"{table.origin} seems to be a table of counts, with a row for each period and numbers in "
        f"{listed}. {'. '.join(remedies)}. Counts must be new cases or their running total, and "
        f"not prevalence{as_events(table)}"
    )


def summed(titles: Sequence[str]) -> str:
    shown = titles if len(titles) <= 8 else [*titles[:2], "..."]
    return f'`columns={{"count": "{"+".join(shown)}"}}`'


def refuse_prevalence(table: Table) -> None:
    """Unless the user both names the column and says what its counts are."""
    title = table.titles["count"]
    insisted = table.chosen.get("count") and table.options.counts
    if words.says_prevalence(title) and not insisted and not is_curve(table):
        raise InputError(f"{table.origin}: {title!r} is {_PREVALENCE}")


def add_up(table: Table) -> None:
    """A gap in a column of running totals leaves the sum unknown, and else adds nothing."""
    table.release("count")
    parts = []
    for title in table.summed_counts:
        view = table.viewing(title, "count")
        blank_missing(view, "count")
        parts.append(read_numbers(view, "count", "a count"))
        del table.unused[title]
    title = "+".join(table.summed_counts)
    kind = table.options.counts or words.kind_of_count(title)
    unknown = np.isnan(parts).any(axis=0) if kind == "cumulative" else np.isnan(parts).all(axis=0)
    table.columns["count"] = pa.chunked_array([pa.array(np.nansum(parts, axis=0), mask=unknown)])
    table.titles["count"] = title
