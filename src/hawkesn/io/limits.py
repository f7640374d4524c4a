"""How much input is read before it is refused."""

from hawkesn.errors import InputError

# The header, and the keys of JSON records, are looked for in this many rows.
HEADER_ROWS = 50
MOST_ROWS = 50_000_000
# Of one file, both as stored and unpacked.
MOST_BYTES = 8_000_000_000
# Of what must be held whole: a line, a JSON value, an unpacked workbook, the content of a pipe.
MOST_HELD_BYTES = 500_000_000
# Of JSON's arrays and objects, one within another.
MOST_NESTING = 200


def check_rows(count: int, origin: str) -> None:
    if count > MOST_ROWS:
        raise InputError(f"{origin} has over {MOST_ROWS:,} rows, which is the limit: split it")


def check_bytes(count: int, origin: str) -> None:
    if count > MOST_BYTES:
        raise InputError(f"{origin} holds over {MOST_BYTES:,} bytes, which is the limit: split it")


def check_held(count: int, what: str) -> None:
    if count > MOST_HELD_BYTES:
        raise InputError(f"{what} holds over {MOST_HELD_BYTES:,} bytes, which is the limit")


def check_nesting(depth: int, what: str) -> None:
    if depth > MOST_NESTING:
        raise InputError(f"{what} is nested over {MOST_NESTING} levels deep, which is the limit")
