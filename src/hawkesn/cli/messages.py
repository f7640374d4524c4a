"""All that goes to standard error: errors, notes and progress."""

import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from hawkesn.errors import InputError


def error(text: str) -> None:
    note(f"error: {text}")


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
        return str(failure)
    if isinstance(failure, MemoryError):
        return "out of memory"
    if isinstance(failure, OSError) and failure.strerror:
        return ": ".join(str(part) for part in (failure.filename, failure.strerror) if part)
    place = traceback.extract_tb(failure.__traceback__)[-1]
    where = f"{Path(place.filename).name}, line {place.lineno}"
    return f"{type(failure).__name__} in {where}: {failure}"


@contextmanager
def working(task: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """Show progress on a terminal, and yield the function that adds to the work done.

    Without a `total`, the bar only shows that the work goes on.
    """
    from rich import progress
    from rich.console import Console

    columns = [progress.TextColumn(task, markup=False), progress.BarColumn()]
    if total is not None:
        columns += [progress.TaskProgressColumn()]
    bar = progress.Progress(
        *columns,
        progress.TimeElapsedColumn(),
        console=Console(stderr=True, soft_wrap=False),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
        disable=not sys.stderr.isatty(),
    )
    with bar, _noting_compilation():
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


_compilation_noted = False
