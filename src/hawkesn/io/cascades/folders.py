"""A folder with a file for each cascade, with the pieces of one table, or with data and index."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hawkesn.cascade import Cascades, offsets_of, shared_clock
from hawkesn.cascade.many import has_magnitudes, joined_with_fillers
from hawkesn.errors import InputError
from hawkesn.io import limits
from hawkesn.io.cascades import exports, shards
from hawkesn.io.cascades.events import cascades_from
from hawkesn.io.cascades.labels import Labelled
from hawkesn.io.columns import Layout, Table
from hawkesn.io.files.json_values import as_text
from hawkesn.io.formats import read_table
from hawkesn.io.options import Options

_TABLE_SUFFIX = re.compile(
    r"\.(csv|tsv|tab|txt|dat|xlsx|xlsm|xls|parquet|json|jsonl|ndjson|npy)(\.(gz|bz2|xz|zip))?$"
    r"|\.(gz|bz2|xz|zip)$",
    re.IGNORECASE,
)
# Hidden files, Excel's locks, and what Spark leaves beside its parts.
_NOT_DATA = (".", "~$", "_SUCCESS", "_metadata", "_common_metadata")
_COLUMNS = {"marks": "followers", "recoveries": "recovery times"}


def tables_in(folder: Path, options: Options) -> dict[str, Path]:
    """The folder's tables by their names without suffix, in natural order: 2 comes before 10."""
    tables: dict[str, Path] = {}
    others = []
    for path in _entries(folder):
        inner = as_text(path.relative_to(folder).as_posix())
        name, suffixes = _TABLE_SUFFIX.subn("", inner)
        if not suffixes or name.lower() == "readme" or path.is_dir():
            others.append(inner)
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


def read_each(folder: Path, paths: dict[str, Path], layout: Layout, options: Options) -> Labelled:
    """A file's one cascade takes the file's name, and several are called `file/id`.

    Files that are pieces of one table are read as that table.
    """
    pieces = all(map(shards.is_piece, paths))
    parts: dict[str, Labelled] = {}
    held: dict[str, Table] = {}
    rows = 0
    for name, path in paths.items():
        table = read_table(path, layout, options)
        limits.check_rows(rows := rows + len(table), str(folder))
        exports.name_originals(table)
        linked = pieces or shards.series_of(table) is not None or exports.is_from_reddit(table)
        if "time" in table.columns and not table.whole and linked:
            held[name] = table
        else:
            parts[name] = cascades_from(table, None, name)
    tables = list(held.values())
    exports.name_submissions(tables)
    if len(held) > 1 and (pieces or shards.continue_each_other(tables, str(folder))):
        whole = shards.joined(tables, str(folder))
        if not whole.rooted and all(map(shards.has_event_ids, tables)):
            exports.count_once(whole)
        del table, tables
        held.clear()
        parts[""] = cascades_from(whole, None)
    parts |= {name: cascades_from(table, None, name) for name, table in held.items()}
    if list(parts) == [""]:
        return parts[""]
    ordered = {name: parts[name].cascades for name in ("", *paths) if name in parts}
    lone = all(len(part) == 1 for part in ordered.values())
    if len(parts) > 1 and lone and all(map(shards.is_period, parts)):
        options.notes.append(
            f"{folder}: read each file as a cascade of its own. If they are one stream, call the "
            "files part-1, part-2 and so on"
        )
    cascades = _together(ordered, {"": folder, **paths})
    labels = [own for name in ordered if (own := parts[name].labels) is not None]
    return Labelled(cascades, np.concatenate(labels) if labels else None)


def _together(parts: dict[str, Cascades], paths: dict[str, Path]) -> Cascades:
    names: list[str] = []
    for name, part in parts.items():
        names += (
            [name]
            if name and len(part) == 1
            else [f"{name}/{one}".lstrip("/") for one in part.names]
        )
    every = list(parts.values())
    limits.check_rows(sum(len(part.times) for part in every), str(paths[""]))
    fields: dict[str, Any] = {}
    for field in ("times", *_COLUMNS):
        having = {getattr(part, field) is not None: paths[name] for name, part in parts.items()}
        if len(having) == 2:
            quakes = field == "marks" and any(map(has_magnitudes, every))
            what = "magnitudes" if quakes else _COLUMNS[field]
            raise InputError(
                f"{having[True]} has {what}, but {having[False]} has none. Add them, "
                "or ignore that role in `columns`"
            )
        if True in having:
            fields[field] = np.concatenate([getattr(part, field) for part in every])
    if any(part.users is not None for part in every):
        users = [np.full(len(p.times), None) if p.users is None else p.users for p in every]
        fields["users"] = np.concatenate(users)
    capped = [np.zeros(len(p), bool) if p.capped is None else p.capped for p in every]
    cascades = Cascades(
        offsets=offsets_of(np.concatenate([part.sizes for part in every])),
        names=np.array(names, dtype=object),
        capped=np.concatenate(capped),
        **fields,
        **joined_with_fillers(every),
        **shared_clock(every),
    )
    dropped = sum(part.reading.dropped for part in every)
    return replace(cascades, reading=cascades.reading._replace(dropped=dropped))


def _entries(folder: Path) -> list[Path]:
    """What the folder holds. Partitions, such as `day=1`, are looked into."""
    try:
        paths = [path for path in folder.iterdir() if not path.name.startswith(_NOT_DATA)]
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None
    found = []
    for path in sorted(paths, key=_natural):
        partition = "=" in path.name and path.is_dir() and not path.is_symlink()
        found += _entries(path) if partition else [path]
    return found


def _natural(path: Path) -> tuple[list[Any], str]:
    pieces = re.split(r"(\d+)", path.name)
    return [int(piece) if at % 2 else piece for at, piece in enumerate(pieces)], path.name
