"""Numbers as people write them: decimal commas, thousands separators and exponents."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hawkesn.io.columns.table import Mask, Table, gaps, holds, matching
from hawkesn.numerics.arrays import Floats

_NUMERIC_ROLES = ("time", "recovered", "followers", "magnitude", "start", "end", "score", "count")
_COUNTS = ("followers", "start", "end", "count")
_BLOCK = 1 << 18
_OTHER = {".": ",", ",": "."}
_SPACING = "[ '\u2019]"
# Both a fraction and a whole number, depending on the decimal mark.
_AMBIGUOUS = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"
TRUE, FALSE = r"(?i:true|t|yes|y|1(\.0)?|wahr|vrai)", r"(?i:false|f|no|n|0(\.0)?|falsch|faux)"


def read_numbers(table: Table, role: str, what: str = "a number") -> Floats:
    """A column as floats, with NaN for a gap. Anything else is refused as not being `what`."""
    column = table.columns[role]
    if is_numeric(column):
        return _floats(column)
    if pa.types.is_string(column.type) and _points_are_decimal(table, role):
        try:
            return _floats(column)
        except pa.ArrowInvalid:
            pass
    texts = _tidy(table, role)
    mark = table.options.decimal or _decimal_mark(table, role, texts)
    missing = gaps(texts)
    if (bad := ~missing & ~matching(texts, _pattern(mark))).any():
        other_way = matching(texts, _pattern(_OTHER[mark]))[bad.argmax()]
        if other_way:
            table.refuse(role, bad, f"does not go with the decimal mark {mark!r}")
        table.unreadable(role, bad, f"is not {what}")
        missing = missing | bad
    for sign in (_OTHER[mark], " ", "'", "\u2019"):
        texts = pc.replace_substring(texts, sign, "")
    plain = pc.if_else(missing, "nan", pc.replace_substring(texts, ",", "."))
    return _floats(plain)


def read_truths(table: Table, role: str) -> Mask:
    """A column of yes and no, where a gap is no."""
    texts = table.texts(role)
    true = matching(texts, TRUE)
    known = true | matching(texts, FALSE) | gaps(texts)
    table.refuse(role, ~known, "is not true or false, yes or no, 1 or 0")
    return true


def holds_truths(table: Table, role: str) -> bool:
    """Whether a column holds only yes and no. Its first rows spare most columns a full look."""
    for rows in (100, None):
        texts = table.texts(role, rows)
        if not (matching(texts, f"{TRUE}|{FALSE}") | gaps(texts)).all():
            return False
    return not gaps(texts).all()


def blank_missing(table: Table, role: str) -> None:
    """Make gaps of the values that the user calls missing. A row with no time is dropped."""
    if not table.options.missing or role not in table.columns:
        return
    column, forms = table.columns[role], []
    for value in table.options.missing:
        whole = re.fullmatch(r"(-?\d+)([.,]0*)?", value)
        number = whole and rf"{whole[1]}([.,]0*)?"
        forms.append(number or rf"(?i:\Q{value}\E)( 00:00:00[.0]*Z?)?")
    named = matching(table.texts(role), "|".join(forms))
    if role == "time":
        table.drop(role, named, "stands for a missing time", asked=True)
    table.columns[role] = pc.if_else(named, pa.scalar(None, column.type), column)


def is_numeric(column: pa.ChunkedArray) -> bool:
    kinds = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal)
    return any(is_kind(column.type) for is_kind in kinds)


def _pattern(mark: str) -> str:
    point, comma = f"[{mark}]", f"[{_OTHER[mark]}]"
    grouped = rf"[1-9]\d{{0,2}}(({comma}\d{{3}})+|({_SPACING}\d{{3}})+)"
    indian = rf"[1-9]\d?({comma}\d\d)+{comma}\d{{3}}"
    digits = rf"(\d+|{grouped}|{indian})({point}\d*)?|{point}\d+"
    return rf"[-+]?(({digits})([eE][-+]?\d+)?|(?i:inf|infinity))"


def _points_are_decimal(table: Table, role: str) -> bool:
    """Whether a column has no points, or the first of them cannot all be thousands separators."""
    for chunk in table.columns[role].chunks:
        block = pa.chunked_array([chunk])
        if holds(block, ".") and len(pointed := block.filter(pc.match_substring(block, "."))):
            if table.options.decimal:
                return table.options.decimal == "."
            return not matching(pointed, _AMBIGUOUS).all()
    return True


def _tidy(table: Table, role: str) -> pa.ChunkedArray:
    texts = table.texts(role)
    if pc.all(pc.string_is_ascii(texts)).as_py():
        return texts
    # This makes full-width digits and no-break spaces plain, but would also make 10² into 102.
    texts = pc.replace_substring_regex(texts, r"\p{No}", "?")
    return pc.replace_substring(pc.utf8_normalize(texts, "NFKC"), "\u2212", "-")


def _decimal_mark(table: Table, role: str, texts: pa.ChunkedArray) -> str:
    """What the column shows, or else the other columns, or else the kind of column and file."""
    if shown := _shown_mark([texts]):
        return shown
    unclear = matching(texts, _AMBIGUOUS)
    if not unclear.any():
        return "."
    others = [other for other in _NUMERIC_ROLES if other != role and other in table.columns]
    textual = [other for other in others if not is_numeric(table.columns[other])]
    if shown := _shown_mark([_tidy(table, other) for other in textual]):
        return shown
    sign = "," if "," in texts[int(unclear.argmax())].as_py() else "."
    advice = "Set `decimal` to '.' or ','"
    if role in _COUNTS:
        if sign == "," or table.separator == ";" or role == "count":
            return _OTHER[sign]
        table.remark(role, unclear, f"was read as a fraction, not as thousands. {advice}")
        return "."
    if sign == "." and table.separator != ";":
        return "."
    if sign == "," and table.separator in (",", ";"):
        mark, reading = (".", "thousands") if table.separator == "," else (",", "a fraction")
        table.remark(role, unclear, f"was read as {reading}. {advice}")
        return mark
    table.fail(role, int(unclear.argmax()), f"may be a fraction or thousands. {advice}")


def _shown_mark(columns: Sequence[pa.ChunkedArray]) -> str | None:
    """The decimal mark of most of the numbers that can be read in only one way."""
    votes = dict.fromkeys(_OTHER, 0)
    for texts in columns:
        marked = texts.filter(pc.or_(*(pc.match_substring(texts, mark) for mark in votes)))
        valid = {mark: matching(marked, _pattern(mark)) for mark in votes}
        for mark in votes:
            votes[mark] += int((valid[mark] & ~valid[_OTHER[mark]]).sum())
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def _floats(column: pa.ChunkedArray) -> Floats:
    """Convert a block at a time, so that the numbers are never held twice."""
    numbers = np.empty(len(column))
    for start in range(0, len(column), _BLOCK):
        block = column[start : start + _BLOCK].cast(pa.float64(), safe=False)
        numbers[start : start + _BLOCK] = block.to_numpy()
    return numbers
