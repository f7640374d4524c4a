"""All that goes to standard error: errors, notes and progress."""

import sys
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from hawkesn.cli.flags import with_flags
from hawkesn.errors import InputError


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


def advise(texts: Iterable[str]) -> None:
    for text in texts:
        note(f"warning: {with_flags(text)}")


@contextmanager
def warnings_as_notes() -> Iterator[None]:
    """Give each of the library's warnings once, in the command's words, from any thread."""
    given: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if (text := str(message)) not in given:
            given.add(text)
            advise([text])

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = show
        yield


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
