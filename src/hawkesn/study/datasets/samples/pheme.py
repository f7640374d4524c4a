"""PHEME's rumour threads: each source tweet with its retweets, as Twitter API objects."""

from collections.abc import Iterator
from pathlib import Path

from hawkesn.cascade import Cascade
from hawkesn.io.reader import read_bytes
from hawkesn.study.datasets.samples.archive import members

_FILES = r"(?:.*/)?threads/[^/]+/[^/]+/(\d+)/(source-tweets/\1|retweets)\.json"
_FEWEST_EVENTS = 50
_LARGEST_FILE = 4 << 20


def convert(path: Path) -> Iterator[Cascade | str]:
    waiting: dict[str, dict[str, bytes]] = {}
    for found, content in members(path, _FILES, _LARGEST_FILE):
        thread, part = found[1], "retweets" if found[2] == "retweets" else "source"
        files = waiting.setdefault(thread, {})
        files[part] = content
        if len(files) == 2:
            yield _thread(thread, **waiting.pop(thread))
    for files in waiting.values():
        yield "no retweets" if "source" in files else "no source tweet"


def _thread(name: str, source: bytes, retweets: bytes) -> Cascade | str:
    if len(retweets) >= _LARGEST_FILE:
        return "a file of retweets of 4 MiB or more"
    cascade = max(read_bytes(source + b"\n" + retweets, f"thread {name}"), key=len)
    if len(cascade) < _FEWEST_EVENTS:
        return f"under {_FEWEST_EVENTS} events"
    return Cascade(cascade.times, cascade.marks, name=name)
