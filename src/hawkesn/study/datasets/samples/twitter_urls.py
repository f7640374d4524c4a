"""URLs shared on Twitter: a line for each, of `user time,` pairs."""

from collections.abc import Iterator
from pathlib import Path

from hawkesn.cascade import Cascade


def convert(path: Path) -> Iterator[Cascade | str]:
    for number, line in enumerate(path.read_text("utf-8-sig").splitlines(), start=1):
        *pairs, rest = line.split(",")
        if rest.strip():
            yield "a line that is cut off"
        elif pairs:
            yield Cascade([float(pair.split()[1]) for pair in pairs], name=str(number))
