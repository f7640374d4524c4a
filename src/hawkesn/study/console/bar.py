"""One line of progress on a terminal, with nothing written across it."""

import logging
import os
import sys
import tempfile

from rich import progress
from rich.console import Console
from rich.table import Column

_STDERR = 2


class Bar:
    """Until it is closed, `screen` writes above it, and what child processes print is kept."""

    def __init__(self, screen: logging.StreamHandler, total: int) -> None:
        self._terminal = os.fdopen(os.dup(_STDERR), "w", encoding=sys.stderr.encoding)
        self._stray = tempfile.TemporaryFile("a+", errors="replace")  # noqa: SIM115
        os.dup2(self._stray.fileno(), _STDERR)
        running = Column(no_wrap=True, overflow="ellipsis", ratio=1)
        self._progress = progress.Progress(
            progress.BarColumn(bar_width=20),
            progress.TextColumn("{task.completed} of {task.total} jobs"),
            progress.TimeElapsedColumn(),
            progress.TextColumn("{task.description}", markup=False, table_column=running),
            console=Console(file=self._terminal, soft_wrap=True),
            expand=True,
            transient=True,
            redirect_stdout=sys.stdout.isatty(),
            refresh_per_second=1,
        )
        self._task = self._progress.add_task("", total=total)
        self._progress.start()
        # Rich has just replaced sys.stderr.
        self._screen, self._stream = screen, screen.setStream(sys.stderr)

    def show(self, done: int, total: int, running: str) -> None:
        self._progress.update(self._task, completed=done, total=total, description=running)

    def close(self) -> str:
        """What child processes printed."""
        self._screen.setStream(self._stream)
        self._progress.stop()
        os.dup2(self._terminal.fileno(), _STDERR)
        with self._terminal, self._stray:
            self._stray.seek(0)
            return self._stray.read()
