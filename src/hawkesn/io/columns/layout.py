"""Which column plays which role, and which row is the header."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from hawkesn.errors import InputError
from hawkesn.io.files.text import is_binary, shortened

# Each role's column, or None to ignore the role. `type` and `count` may have several.
Chosen = Mapping[str, str | Sequence[str] | None]
_LONGEST_TITLE = 200
_UNIT = re.compile(r"[(\[].*[)\]]\s*$")
# What a first row must be, to be read as a time with no header above it.
_BARE_TIME = re.compile(r"[-+]?[\d.]+([eE][-+]?\d+)?|\d{4}-\d\d-\d\d[\dTZ :.+-]*")
_DATE_TITLE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}( 00:00:00)?")


@dataclass(frozen=True)
class Layout:
    """The roles of a kind of table, each with its usual names, best first."""

    names: Mapping[str, str]
    required: tuple[str, ...]
    # Roles that only the reader assigns.
    helpers: tuple[str, ...] = ()
    # Names of columns that have no role, but that may complete one.
    spare: str = ""
    chosen: Mapping[str, str | None] = field(default_factory=dict)
    # The columns of counts that the user listed as types.
    listed: tuple[str, ...] = ()

    @property
    def takes_exports(self) -> bool:
        """Whether events are wanted, and a format may say for itself where they are."""
        return self.required == ("time",) and not any(self.chosen.values())

    def choosing(self, columns: Chosen | None) -> "Layout":
        """The layout with the user's own names for some roles."""
        roles = [role for role in self.names if role not in self.helpers]
        if not isinstance(columns, Mapping | None):
            raise InputError(f"`columns` must map roles ({', '.join(roles)}) to column names")
        for role, name in (columns or {}).items():
            if role not in roles:
                raise InputError(
                    f"`columns` has no role {role!r}: the roles are {', '.join(roles)}"
                )
            if name is None and role in self.required:
                raise InputError(f"the {role} column cannot be ignored")
        chosen: dict[str, Any] = dict(columns or {})
        if isinstance(counts := chosen.get("count"), list | tuple):
            chosen["count"] = "+".join(map(str, counts))
        if isinstance(types := chosen.get("type"), str) or not isinstance(types, Iterable):
            return replace(self, chosen=chosen)
        if not (listed := tuple(map(str, types))):
            raise InputError("`columns` lists no column of counts for the role type")
        return replace(self, chosen=chosen | {"type": ",".join(listed)}, listed=listed)

    def counted_types(self, titles: Sequence[str]) -> Sequence[str]:
        """The names of columns that each count a type: in a list, or with commas between them."""
        name = str(self.chosen.get("type"))
        if self.listed or "," not in name or called(name, titles):
            return self.listed
        return [part.strip() for part in name.split(",") if part.strip()]

    def summed_counts(self, titles: Sequence[str]) -> list[str]:
        """The names of columns that are to be added up, which have a plus between them."""
        name = str(self.chosen.get("count"))
        if "+" not in name or called(name, titles):
            return []
        # A title may end in a plus, as that of an age group does.
        return [part.strip() for part in re.split(r"\+(?!\s*(?:\+|$))", name)]

    def candidates(self, titles: Sequence[str]) -> dict[str, list[int]]:
        """For each role that some column could play, those columns' positions, best first."""
        found = {
            role: called(str(name), titles)
            for role, name in self.chosen.items()
            if name is not None
        }
        if counted := self.counted_types(titles):
            found["type"] = [at for name in counted for at in called(name, titles)]
        if summed := self.summed_counts(titles):
            found["count"] = [at for name in summed for at in called(name, titles)[:1]]
        taken = {at for positions in found.values() for at in positions}
        free: dict[str, list[int]] = {}
        for at, title in enumerate(titles):
            if at not in taken:
                free.setdefault(name_of(title), []).append(at)
        for role, names in self.names.items():
            if role not in self.chosen:
                found[role] = [at for name in spellings(names) for at in free.get(name, ())]
        return {role: positions for role, positions in found.items() if positions}

    def fits(self, titles: Sequence[str]) -> bool:
        return set(self.required) <= self.candidates(titles).keys()

    def assign(self, titles: Sequence[str], origin: str) -> dict[str, list[int]]:
        """The `candidates`, once it is sure that they will do."""
        found = self.candidates(titles)
        listed = {"type": self.counted_types(titles), "count": self.summed_counts(titles)}
        for role, names in listed.items():
            if absent := [name for name in names if not called(name, titles)]:
                raise replace(self, chosen={role: absent[0]})._lacks(role, titles, origin)
        wanted = [*(role for role, name in self.chosen.items() if name is not None), *self.required]
        if lacking := [role for role in wanted if role not in found]:
            raise self._lacks(lacking[0], titles, origin)
        for role, (best, *others) in found.items():
            if not others or role in (*self.helpers, "user") or listed.get(role):
                continue
            first, second = titles[best].strip(), titles[others[0]].strip()
            if first.casefold() == second.casefold():
                raise InputError(
                    f"{origin} has two columns called {first!r} (columns {best + 1} and "
                    f"{others[0] + 1}): rename one"
                )
            if role in self.chosen:
                raise InputError(
                    f"{origin}: {self.chosen[role]!r} may be {first!r} or {second!r}. Give the "
                    "whole name in `columns`"
                )
        return found

    def header_among(self, rows: Sequence[Sequence[str]]) -> int | None:
        """The position of the row that looks most like the header, if any has the needed roles."""
        ranked = []
        for position, cells in enumerate(rows):
            found = self.candidates(cells)
            if all(role in found for role in self.required):
                # A line such as "Date,2024-03-01" above the table names a role too.
                wordy = not any(cell.strip()[:1].isdigit() for cell in cells)
                # So may a value, such as "onset", which then recurs in its column.
                at = found[self.required[0]][0]
                if not wordy and sum(list(row[at : at + 1]) == [cells[at]] for row in rows) > 1:
                    continue
                named = len({positions[0] for positions in found.values()})
                ranked.append((named, wordy, -position))
        return -max(ranked)[2] if ranked else None

    def is_bare(self, cells: Sequence[str]) -> bool:
        """Whether a first row starts a list of times that has no header."""
        return (
            self.takes_exports and len(cells) == 1 and bool(_BARE_TIME.fullmatch(cells[0].strip()))
        )

    def has_dates_across(self, titles: Sequence[str]) -> bool:
        """Whether the table has a column for each date, as some tables of counts do."""
        dates = sum(map(is_date_title, titles))
        return "count" in self.names and dates > max(2, len(titles) / 2) and not self.fits(titles)

    def _lacks(self, role: str, titles: Sequence[str], origin: str) -> InputError:
        if any(map(is_binary, titles)):
            return InputError(f"{origin} is not text, Parquet or an .xlsx workbook")
        listed = ", ".join(shortened(title.strip()) for title in titles[:20]) or "none"
        if (name := self.chosen.get(role)) is not None:
            advice = "" if listed.isascii() else ". If they look garbled, set `encoding`"
            return InputError(f"{origin} has no column {name!r}. Its columns are {listed}{advice}")
        usual = ", ".join(self.names[role].split()[:4])
        return InputError(
            f"{origin} has no {role} column. Its columns are {listed}. Give it a header with a "
            f"usual name ({usual}), or name yours in `columns`"
        )


def is_date_title(title: str) -> bool:
    return bool(_DATE_TITLE.fullmatch(title.strip()))


@lru_cache
def spellings(names: str) -> tuple[str, ...]:
    """Usual names, as `name_of` gives them."""
    return tuple(dict.fromkeys(map(_key, names.split())))


def name_of(title: str) -> str:
    """A title without its case, spaces, punctuation and unit in brackets."""
    return _key(_UNIT.sub("", title[:_LONGEST_TITLE]))


def called(name: str, titles: Sequence[str]) -> list[int]:
    """The columns that a user may mean: by the whole name, or by the end of a dotted one."""
    exact = [at for at, title in enumerate(titles) if title.strip() == name]
    alike = [at for at, title in enumerate(titles) if _key(title) == _key(name)]
    ending = f".{name.casefold()}"
    return (
        exact or alike or [at for at, one in enumerate(titles) if one.casefold().endswith(ending)]
    )


def _key(title: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", title).casefold()) or title
