"""One run at a time in its folder.

The system frees this lock when its holder dies, so a killed run leaves nothing to unlock.
"""

import fcntl
import os
from contextlib import suppress
from pathlib import Path

from hawkesn.errors import InputError


def hold(folder: str) -> None:
    """Lock `folder` until this process ends, if its file system has locks."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    descriptor = os.open(Path(folder, ".lock"), os.O_CREAT | os.O_RDWR, 0o666)
    with suppress(OSError):
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"Another run is writing to {folder}: wait for it to end.") from None
