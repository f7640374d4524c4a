"""From the command line's files and names to cascades and models."""

import inspect
import shutil
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from hawkesn.cli import messages, options
from hawkesn.cli.describe import what_was_read
from hawkesn.cli.flags import with_flags
from hawkesn.cli.options import option
from hawkesn.errors import InputError

if TYPE_CHECKING:
    from hawkesn.cascade import Cascades
    from hawkesn.model import Model

STANDARD_INPUT = Path("-")
_NAMES_SHOWN = 5


@dataclass(frozen=True)
class Reader:
    """The options that say what to read of a file, and how. `reading` gives them to a command."""

    index: Annotated[
        Path | None,
        option("--index", takes="FILE", help="Each cascade's rows in FILE: start_ind and end_ind."),
    ] = None
    cascade: Annotated[
        list[str] | None, option("--cascade", takes="ID", help="Use only this cascade. Repeatable.")
    ] = None
    column: Annotated[
        list[str] | None,
        option(
            "--column",
            takes="ROLE=NAME",
            help="Name the column of a role: cascade, time, followers, recovered, user or count. "
            "Dots name a nested key, and ROLE= ignores the role. Repeatable.",
        ),
    ] = None
    time_unit: Annotated[
        str | None,
        option(
            "--time-unit",
            takes="UNIT",
            help="The unit of times and rates: ms, s, min, h, d, w, mo or y. Plain numbers are "
            "taken to be in it, and dates become it. By default dates become seconds.",
        ),
    ] = None
    start: Annotated[
        str | None,
        option(
            "--start",
            takes="MOMENT",
            help="When watching began, on the file's clock, such as 200 or 2024-03-05. By "
            "default, at each cascade's first event.",
        ),
    ] = None
    counts: Annotated[
        str | None,
        option("--counts", takes="KIND", help="Whether a table's counts are new or cumulative."),
    ] = None
    missing: Annotated[
        list[str] | None,
        option("--missing", takes="VALUE", help="A value that stands for a gap. Repeatable."),
    ] = None
    drop_rows: Annotated[
        bool, option("--drop-rows", help="Leave out, and count, the rows that cannot be events.")
    ] = False
    encoding: Annotated[
        str | None, option("--encoding", takes="NAME", help="The text encoding, such as cp1251.")
    ] = None
    decimal: Annotated[
        str | None, option("--decimal", takes="MARK", help="The decimal mark: a point or a comma.")
    ] = None
    date_format: Annotated[
        str | None,
        option("--date-format", takes="FORMAT", help="day-first, month-first or '%d/%m/%Y %H:%M'."),
    ] = None
    sheet: Annotated[
        str | None, option("--sheet", takes="NAME", help="The sheet of a workbook.")
    ] = None

    def flags(self) -> dict[str, object]:
        """Those that mean nothing without a file."""
        given = {name: value for name, value in vars(self).items() if name != "time_unit"}
        return {f"--{name.replace('_', '-')}": value for name, value in given.items()}

    def read(self, file: Path) -> "Cascades":
        if file != STANDARD_INPUT:
            return self._read(file, str(file))
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, "stdin.csv")
            with copy.open("wb") as spool:
                shutil.copyfileobj(sys.stdin.buffer, spool)
            return self._read(copy, "standard input")

    def _read(self, file: Path, label: str) -> "Cascades":
        from hawkesn.io.reader import read_cascades

        named = options.pairs("--column", self.column or (), "ROLE=NAME, such as time=created")
        with warnings.catch_warnings(record=True) as assumptions:
            warnings.simplefilter("always", UserWarning)
            try:
                with messages.progress("Reading"):
                    cascades = read_cascades(
                        file,
                        self.index,
                        columns={role: name or None for role, name in named.items()},
                        encoding=self.encoding,
                        decimal=self.decimal,
                        date_format=self.date_format,
                        sheet=self.sheet,
                        time_unit=self.time_unit,
                        start=self.start,
                        counts=self.counts,
                        missing=self.missing,
                        drop_rows=self.drop_rows,
                    )
            except InputError as error:
                raise InputError(str(error).replace(str(file), label)) from error
        chosen = _chosen(cascades, self.cascade, label)
        for line in what_was_read(label, chosen, len(cascades)):
            messages.note(line)
        for assumption in assumptions:
            messages.note(with_flags(str(assumption.message)).replace(str(file), label))
        return chosen


def reading(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command every option of `Reader`, which it gets as its one argument `reader`."""
    own, shared = (dict(inspect.signature(one).parameters) for one in (command, Reader))
    del own["reader"]

    @wraps(command)
    def with_reader(**given: Any) -> None:
        reader = Reader(**{name: given.pop(name) for name in shared})
        for name in ("until", "horizon"):
            if options.DATE.match(given.get(name) or ""):
                given[name] = _since(reader.start, given[name], f"--{name}")
        command(reader=reader, **given)

    # Typer finds a command's options in its signature and annotations.
    every = own | shared
    vars(with_reader)["__signature__"] = inspect.Signature(list(every.values()))
    with_reader.__annotations__ = {name: one.annotation for name, one in every.items()}
    return with_reader


def load_models(names: Iterable[str] | None, kernels: Iterable[Path] | None) -> list["Model"]:
    """Load the kernel files, then look up each name once. It is quick, so do it before reading."""
    from hawkesn.kernels import load_kernels
    from hawkesn.model import parse_model

    for path in kernels or ():
        load_kernels(path)
    return [parse_model(name) for name in dict.fromkeys(names or ())]


def require_marks(models: Iterable["Model"], cascades: "Cascades") -> None:
    for model in models:
        if model.marked and cascades.marks is None:
            raise InputError(
                f"{model.name} needs marks, and the input has no column of followers: name it "
                f"with --column followers=NAME, or use {model.name[1:]}"
            )


def _since(start: str | None, date: str, flag: str) -> str:
    """The duration from `start` to `date`."""
    import pandas as pd

    if start is None or not options.DATE.match(start):
        raise InputError(
            f"{flag} counts from each cascade's first event, so it takes a duration such as 10d. "
            "For it to be a date, give --start a date too"
        )
    try:
        seconds = (pd.Timestamp(date) - pd.Timestamp(start)).total_seconds()
    except (TypeError, ValueError):
        raise InputError(
            f"--start and {flag} must be dates such as 2024-03-05T14:30, both with a zone or both "
            f"without, not {start!r} and {date!r}"
        ) from None
    if seconds <= 0:
        raise InputError(f"{flag} {date} is not after --start {start}")
    return f"{seconds:.15g}s"


def _chosen(cascades: "Cascades", only: Sequence[str] | None, label: str) -> "Cascades":
    if not only:
        return cascades
    names = list(cascades.names)
    if missing := sorted(set(only) - set(names)):
        known = ", ".join(names[:_NAMES_SHOWN]) + (", ..." if len(names) > _NAMES_SHOWN else "")
        raise InputError(f"{label} has no cascade {missing[0]!r}; it has {known}")
    wanted = set(only)
    return cascades.take([position for position, name in enumerate(names) if name in wanted])
