"""Which column plays which role, and which row is the header."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from hawkesn.errors import InputError
from hawkesn.io.files.text import shortened

_UNIT = re.compile(r"\s*[(\[].*[)\]]\s*$")
# What a first row must be, to be read as a time with no header above it.
_BARE_TIME = re.compile(r"[-+]?[\d.]+([eE][-+]?\d+)?|\d{4}-\d\d-\d\d[\dTZ :.+-]*")


@dataclass(frozen=True)
class Layout:
    """The roles of a kind of table, each with its usual names, best first."""

    names: Mapping[str, str]
    required: tuple[str, ...]
    # Roles that only the reader assigns, and the role whose naming by the user rules each out.
    helpers: Mapping[str, str] = field(default_factory=dict)
    chosen: Mapping[str, str | None] = field(default_factory=dict)

    def choosing(self, columns: Mapping[str, str | None] | None) -> "Layout":
        """The layout with the user's own names for some roles."""
        roles = [role for role in self.names if role not in self.helpers]
        if not isinstance(columns, Mapping | None):
            raise InputError(f"columns must map roles ({', '.join(roles)}) to column names")
        for role, name in (columns or {}).items():
            if role not in roles:
                raise InputError(f"columns has no role {role!r}: the roles are {', '.join(roles)}")
            if name is None and role in self.required:
                raise InputError(f"the {role} column cannot be ignored")
        return replace(self, chosen=dict(columns or {}))

    def candidates(self, titles: Sequence[str]) -> dict[str, list[int]]:
        """For each role that some column could play, those columns' positions, best first."""
        found: dict[str, list[int]] = {}
        for role, name in self.chosen.items():
            if name is not None:
                exact = [at for at, title in enumerate(titles) if title.strip() == str(name)]
                alike = [at for at, title in enumerate(titles) if _key(title) == _key(str(name))]
                found[role] = exact or alike
        taken = {at for positions in found.values() for at in positions}
        keys = [_key(_UNIT.sub("", title)) for title in titles]
        free = [(at, key) for at, key in enumerate(keys) if at not in taken]
        for role, names in self.names.items():
            if self.helpers.get(role, role) not in self.chosen:
                wanted = names.replace("_", "").split()
                found[role] = [at for name in wanted for at, key in free if key == name]
        return {role: positions for role, positions in found.items() if positions}

    def assign(self, titles: Sequence[str], origin: str, notes: list[str]) -> dict[str, int]:
        """The position of each role's column."""
        found = self.candidates(titles)
        listed = ", ".join(shortened(title.strip()) for title in titles[:20]) or "none"
        for role, name in self.chosen.items():
            if name is not None and role not in found:
                raise InputError(f"{origin} has no column {name!r}. Its columns are {listed}")
        for role in self.required:
            if role not in found:
                usual = ", ".join(self.names[role].split()[:4])
                raise InputError(
                    f"{origin} has no {role} column. Its columns are {listed}. Give it a header "
                    f"with a usual name ({usual}), or name yours in the columns option"
                )
        for role, (best, *others) in found.items():
            if not others or role in self.helpers:
                continue
            if _key(titles[best]) == _key(titles[others[0]]):
                raise InputError(
                    f"{origin} has two columns called {titles[best].strip()!r} (columns "
                    f"{best + 1} and {others[0] + 1}): rename one"
                )
            if others[0] not in found.get("day", ()):
                notes.append(
                    f"{origin}: took {titles[best].strip()!r} as the {role} column, not "
                    f"{titles[others[0]].strip()!r}. The columns option can choose another"
                )
        return {role: positions[0] for role, positions in found.items()}

    def header_among(self, rows: Iterable[Sequence[str]]) -> int | None:
        """The position of the row that looks most like the header, if any has the needed roles."""
        ranked = []
        for position, cells in enumerate(rows):
            found = self.candidates(cells)
            if all(role in found for role in self.required):
                # A line such as "Date,2024-03-01" above the table names a role too.
                wordy = not any(cell.strip()[:1].isdigit() for cell in cells)
                named = len({positions[0] for positions in found.values()})
                ranked.append((named, wordy, -position))
        return -max(ranked)[2] if ranked else None

    def is_bare(self, cells: Sequence[str]) -> bool:
        """Whether a first row starts a list of times that has no header."""
        plain = self.required == ("time",) and not any(self.chosen.values())
        return plain and len(cells) == 1 and bool(_BARE_TIME.fullmatch(cells[0].strip()))


def _key(title: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", title).casefold()) or title
