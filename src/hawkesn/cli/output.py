"""Where a table goes: to a file, to a terminal, or as CSV down a pipe."""

import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from hawkesn.cli import messages
from hawkesn.cli.options import is_saved_fit
from hawkesn.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

# Bytes go out in blocks, since one write to a pipe may take only part of them.
_BLOCK = 1 << 16


def check_table(path: Path | None, *sources: Path | None) -> None:
    """Refuse now what could not be written after the work."""
    from hawkesn.io.output.tables import SUFFIXES, table_format

    if path is None:
        return
    if is_saved_fit(str(path)):
        raise InputError(
            f"--output writes a table, as {', '.join(SUFFIXES)}. To save a fit as JSON, use "
            f"hawkesn fit --save {path}"
        )
    table_format(path)
    check_place(path, sources)


def check_place(path: Path, sources: Iterable[Path | None]) -> None:
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where it may not look)
        raise InputError(f"cannot write {path}: it is a folder")
    for source in sources:
        if source is not None and _is_read_from(path, source):
            raise InputError(f"cannot write {path}: it is an input, and would be lost")
    folder = next(parent for parent in path.resolve().parents if parent.exists())
    if not folder.is_dir():
        raise InputError(f"cannot write {path}: {folder} is not a folder")
    if not os.access(folder, os.W_OK):
        raise InputError(f"cannot write {path}: there is no permission to write in {folder}")


def _is_read_from(path: Path, source: Path) -> bool:
    from hawkesn.io.cascades.folders import tables_in
    from hawkesn.io.options import Options

    if not (path.exists() and source.exists()):
        return False
    files = tables_in(source, Options()).values() if source.is_dir() else [source]
    return any(file.exists() and path.samefile(file) for file in files)


def is_for_terminal(path: Path | None) -> bool:
    return path is None and sys.stdout.isatty()


def deliver(
    table: "pd.DataFrame", path: Path | None, show: Callable[["pd.DataFrame"], None]
) -> None:
    """Write `table` to `path`; or else `show` it to a terminal, or pipe it."""
    from hawkesn.io.output.tables import csv_text, write_table

    if path is not None:
        with messages.progress("Writing"):
            write_table(table, path)
        messages.note(f"wrote {messages.counted(len(table), 'row')} to {path}")
    elif is_for_terminal(path):
        show(table)
    else:
        _pipe(csv_text(table).encode())


def _pipe(data: bytes) -> None:
    try:
        sent = 0
        while sent < len(data):
            sent += sys.stdout.buffer.write(data[sent : sent + _BLOCK])
        sys.stdout.buffer.flush()
    except OSError as error:
        # Python would flush once more as it exits, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise typer.Exit from None
        raise OSError(error.errno, error.strerror, "standard output") from error
