"""The large cascades of SEISMIC, as TiDeH text files."""

from collections.abc import Iterator
from pathlib import Path

from hawkesn.cascade import Cascade
from hawkesn.io.reader import read_bytes
from hawkesn.study.datasets.samples.archive import members


def convert(path: Path) -> Iterator[Cascade | str]:
    for found, content in members(path, r"Data/(RT\d+)\.txt"):
        cascade = read_bytes(content, found[0])[0]
        yield Cascade(cascade.times, cascade.marks, name=found[1])
