"""A folder with a file for each cascade, or with a data file and its index."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from hawkesn.cascade import Cascades, offsets_of
from hawkesn.errors import InputError
from hawkesn.io import limits
from hawkesn.io.options import Options

_TABLE_SUFFIX = re.compile(
    r"\.(csv|tsv|tab|txt|dat|xlsx|xlsm|xls|parquet|json|jsonl|ndjson)(\.(gz|bz2|xz|zip))?$"
    r"|\.(gz|bz2|xz|zip)$",
    re.IGNORECASE,
)
_COLUMNS = {"marks": "followers", "recoveries": "recovery times", "users": "users"}


def tables_in(folder: Path, options: Options) -> dict[str, Path]:
    """The folder's tables by their names without suffix, in natural order: 2 comes before 10."""
    try:
        # Names with these starts are hidden files, and Excel's locks.
        paths = [path for path in folder.iterdir() if not path.name.startswith((".", "~$"))]
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None
    tables: dict[str, Path] = {}
    others = []
    for path in sorted(paths, key=_natural):
        name, suffixes = _TABLE_SUFFIX.subn("", path.name)
        if not suffixes or name.lower() == "readme" or path.is_dir():
            others.append(path.name)
        elif tables.setdefault(name, path) != path:
            raise InputError(f"{tables[name]} and {path} would both be the cascade {name!r}")
    if not tables:
        raise InputError(
            f"the folder {folder} holds no .csv, .tsv, .txt, .xlsx, .parquet or .jsonl"
        )
    if others:
        listed = ", ".join(others[:5]) + (f" and {len(others) - 5:,} more" if others[5:] else "")
        options.notes.append(f"{folder}: passed over {listed}")
    return tables


def read_each(
    folder: Path, tables: dict[str, Path], read: Callable[[Path, str], Cascades]
) -> Cascades:
    """A file's one cascade takes the file's name. Several are called `file/id`."""
    parts, names, events = {}, [], 0
    for name, path in tables.items():
        parts[path] = part = read(path, name)
        names += [name] if len(part) == 1 else [f"{name}/{inner}" for inner in part.names]
        events += len(part.times)
        limits.check_rows(events, str(folder))
    fields: dict[str, Any] = {}
    for field in ("times", *_COLUMNS):
        having = {getattr(part, field) is not None: path for path, part in parts.items()}
        if len(having) == 2:
            raise InputError(
                f"{having[True]} has {_COLUMNS[field]}, but {having[False]} has none. Add them, "
                "or ignore that role in the columns option"
            )
        if True in having:
            fields[field] = np.concatenate([getattr(part, field) for part in parts.values()])
    capped = [np.zeros(len(p), bool) if p.capped is None else p.capped for p in parts.values()]
    return Cascades(
        offsets=offsets_of(np.concatenate([part.sizes for part in parts.values()])),
        names=np.array(names, dtype=object),
        capped=np.concatenate(capped),
        **fields,
    )


def _natural(path: Path) -> tuple[list[Any], str]:
    pieces = re.split(r"(\d+)", path.name)
    return [int(piece) if at % 2 else piece for at, piece in enumerate(pieces)], path.name
