"""All that goes to standard error: errors, notes and progress."""

import re
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from hawkesn.errors import InputError

_FLAGS = {
    r"`until`": "--until",
    r"\bmethod='(\w+)'": r"--method \1",
    r"\b[Tt]he columns option": "--column",
    r"\b[Tt]he date format option|(?<=Set )the date format": "--date-format",
    r"\b[Tt]he (decimal|encoding|sheet) option": r"--\1",
}
_compilation_noted = False


def error(failure: Exception) -> None:
    note(f"error: {cause(failure)}")


def note(text: str) -> None:
    print(f"hawkesn: {printable(text)}", file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """Text from a user's file, with what would move a terminal's cursor spelled out."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def cause(failure: Exception) -> str:
    """What went wrong, in one line."""
    if isinstance(failure, InputError):
        return with_flags(str(failure))
    if isinstance(failure, MemoryError):
        return "out of memory"
    if isinstance(failure, OSError) and failure.strerror:
        return ": ".join(str(part) for part in (failure.filename, failure.strerror) if part)
    place = traceback.extract_tb(failure.__traceback__)[-1]
    where = f"{Path(place.filename).name}, line {place.lineno}"
    return f"{type(failure).__name__} in {where}: {failure}"


def with_flags(text: str) -> str:
    """The library's advice names its arguments, and here those are flags."""
    for argument, flag in _FLAGS.items():
        text = re.sub(argument, flag, text)
    return text


@contextmanager
def working(task: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """`progress` for work that runs compiled code, with a note if that must be compiled first."""
    with progress(task, total) as advance, _noting_compilation():
        yield advance


@contextmanager
def progress(task: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """Show a bar on a terminal, and yield the function that adds to the work done.

    Without a `total`, the bar only shows that the work goes on.
    """
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    bar = Progress(
        TextColumn(task, markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    )
    with bar:
        job = bar.add_task(task, total=total)
        yield lambda amount: bar.advance(job, amount)


@contextmanager
def _noting_compilation() -> Iterator[None]:
    from numba.core import event

    class FirstCompilation(event.Listener):
        """Numba sends this event only when its disk cache has no answer."""

        def on_start(self, _: object) -> None:
            global _compilation_noted
            if not _compilation_noted:
                _compilation_noted = True
                note("compiling for this machine, which can take a minute; later runs skip this")

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", FirstCompilation()):
        yield
