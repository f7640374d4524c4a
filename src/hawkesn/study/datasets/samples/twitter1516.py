"""Twitter15 and Twitter16, as propagation trees."""

from collections.abc import Iterator
from pathlib import Path

from hawkesn.cascade import Cascade
from hawkesn.io.columns.table import EarlyEventError
from hawkesn.io.reader import read_bytes
from hawkesn.study.datasets.samples.archive import members


def convert(path: Path) -> Iterator[Cascade | str]:
    copies: dict[str, dict[str, Cascade | str]] = {}
    for found, content in members(path, r"([^/]+)/tree/([^/]+)\.txt"):
        copies.setdefault(found[2], {})[found[1]] = _tree(found[2], content)
    for folders in copies.values():
        yield folders.pop(min(folders))
        yield from ["a second copy of a tree"] * len(folders)


def _tree(name: str, content: bytes) -> Cascade | str:
    try:
        return Cascade(read_bytes(content, f"tree {name}")[0].times, name=name)
    except EarlyEventError:
        return "a negative time"
