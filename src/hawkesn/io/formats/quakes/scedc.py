"""The catalogues of the Southern California Earthquake Data Center, as yearly files or a search.

Checked against both files of 1932 in its repository SCEDC/SCEDC-catalogs: SCEC_DC and SCSN.
"""

import re
from collections.abc import Iterator

from hawkesn.io.columns import Gatherer, Layout, Table
from hawkesn.io.files.opening import File
from hawkesn.io.files.text import shortened

NAME = "an SCEDC catalogue"
_HEADER = re.compile(r"^\W{0,3}Y?YYY[/ ]MM[/ ]DD\s+HH[: ]mm[: ]SS\.ss\s.*", re.MULTILINE)
_EVENT = re.compile(r"\d{4}[/ ]")
# The SCSN's format has degrees and minutes that run into each other, and then a quality.
_SCSN = re.compile(
    r"(\d{4}) +(\d+) +(\d+) +(\d+) +(\d+) +([\d.]+) [-\d. ]+[A-Z] *(-?\d\.\d+) .* (\d+)"
)
_SCSN_TITLES = ["year", "month", "day", "hour", "minute", "second", "MAG", "EVID"]
# Older files part earthquakes into local, regional and teleseismic ones.
_TYPES = dict.fromkeys(("eq", "le", "re", "ts"), "earthquake") | {"qb": "quarry blast"}
_HEAD = 20_000


def recognises(file: File, layout: Layout) -> bool:
    return "time" in layout.required and bool(_HEADER.search(file.text.first[:_HEAD]))


def read(file: File, layout: Layout) -> Table:
    header = _HEADER.search(file.text.first[:_HEAD])
    assert header
    titles = header[0].split()
    is_scsn = "/" not in titles[0]
    wanted = _SCSN_TITLES if is_scsn else [*titles, "event_type"]

    def events() -> Iterator[tuple[int, list[str]]]:
        # The other lines are banners, counts and the tags of a web page.
        for row, line in file.text.lines():
            if not _EVENT.match(line):
                continue
            if cells := _of_scsn(line) if is_scsn else _of_scedc(line, titles):
                yield row, cells
            else:
                file.options.drop_line(f"{file.origin}, row {row}: {shortened(line)} is no event")

    gatherer = Gatherer(file.origin, wanted, layout, file.options)
    gatherer.add_rows(events())
    table = gatherer.gathered()
    for title in {"ET", "GT", "M", "LAT", "LON", "DEPTH", "Q", "NPH", "NGRM"} & table.unused.keys():
        del table.unused[title]
    return table


def _of_scsn(line: str) -> list[str]:
    found = _SCSN.fullmatch(line)
    return list(found.groups()) if found else []


def _of_scedc(line: str, titles: list[str]) -> list[str]:
    if len(cells := line.split()) != len(titles):
        return []
    event = dict(zip(titles, cells, strict=True))
    # The kind of magnitude "n" says that there is none.
    if event.get("M") == "n" and not event.get("MAG", "").strip("0."):
        cells[titles.index("MAG")] = ""
    kind = event.get("ET", "")
    return [*cells, _TYPES.get(kind, kind)]
