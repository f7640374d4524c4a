"""All that goes to standard error: errors, notes and progress."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from typing import TypeVar

from hawkesn.cli.flags import with_flags
from hawkesn.errors import cause_of

Result = TypeVar("Result")


def error(failure: Exception) -> None:
    note(f"error: {with_flags(cause_of(failure))}")


def note(text: str) -> None:
    print(f"hawkesn: {printable(text)}", file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """Text from a user's file, with what would move a terminal's cursor spelled out."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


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
def progress(task: str) -> Iterator[Callable[[int, int], None]]:
    """Show a bar on a terminal, and yield the function that is told the work done and its total.

    Until that is called, the bar only shows that the work goes on.
    """
    if not sys.stderr.isatty():
        yield lambda done, total: None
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
        job = bar.add_task(task, total=None)
        yield lambda done, total: bar.update(job, completed=done, total=total)


@contextmanager
def batch_progress(task: str) -> Iterator[None]:
    """`progress`, which the library's batches move."""
    from hawkesn.fitting.batch import reporting_progress

    with progress(task) as listener, reporting_progress(listener):
        yield


def awaited(task: str, work: Callable[[], Result]) -> Result:
    """`progress` of work that is done on another thread, as compiled code is deaf to Ctrl-C."""
    pool = ThreadPoolExecutor(1)
    try:
        with progress(task):
            return pool.submit(copy_context().run, work).result()
    finally:
        pool.shutdown(wait=False)
