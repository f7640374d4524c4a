"""How an experiment appears on the page. Its folder may have a `section.py` with a `SECTION`."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Digest:
    """The heart of a long table: one column's `value`, laid out by the columns `down` and `across`.

    `where` keeps the rows that have one of the given values in a column.
    """

    title: str
    value: str
    down: Sequence[str]
    across: Sequence[str]
    where: Mapping[str, Sequence[str | float]] = field(default_factory=dict)


@dataclass(frozen=True)
class Summary:
    """A short table that a function makes from a long one."""

    title: str
    rows: Callable[["DataFrame"], "DataFrame"]


@dataclass(frozen=True)
class Section:
    """Sections are sorted by `place`, which follows the paper. `digests` go by table name.

    A column with "share" or "gain" in its name is shown in percent, and so are those in `shares`.
    """

    title: str
    question: str = ""
    place: float = math.inf
    claims: Sequence[int] = ()
    digests: Mapping[str, Digest | Summary] = field(default_factory=dict)
    shares: Sequence[str] = ()


def exhibit(
    experiment: str, kind: str, name: str, caption: Path, each: Mapping[str, Iterable[str]]
) -> dict[str, Any]:
    """A table or figure in plain values, for `params`. Its files map to their wildcards."""
    suffix = "png" if kind == "figure" else "csv"
    files = {
        f"{kind}s/{'_'.join([name, *values])}.{suffix}": dict(zip(each, values, strict=True))
        for values in product(*each.values())
    }
    text = caption.read_text(encoding="utf-8")
    return {"experiment": experiment, "kind": kind, "name": name, "caption": text, "files": files}


def section_modules(experiment: str) -> list[str]:
    module = f"hawkesn.study.{experiment}.section"
    return [module] if find_spec(module) else []


def section_of(experiment: str) -> Section:
    for module in section_modules(experiment):
        return import_module(module).SECTION
    return Section(experiment.replace("_", " ").capitalize())
