"""One run at a time in its folder, with nothing to unlock after a kill.

`flock` is not enough: some Lustre and NFS mounts lack it, and on others it binds one machine only.
So a run also stakes a claim, a file that names its process and that it keeps touching. Claims are
numbered, and only one of the runs that find the last claim dead can create the next.
"""

import atexit
import fcntl
import json
import os
import socket
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import psutil

from hawkesn.errors import InputError

Say = Callable[[str], object]

# In seconds: how often a claim is touched, and after how long an untouched one is dead.
BEAT = 5.0
LAPSE = 60.0
_TO_STDERR = partial(print, file=sys.stderr)


def hold(folder: str, say: Say = _TO_STDERR) -> None:
    """Lock `folder` until this process ends, or say that it cannot be locked."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    flocked = _flock(folder)
    try:
        claim = _stake_claim(folder, say)
    except OSError as error:
        if not flocked:
            say(f"Warning: {folder} cannot be locked ({error}). Start no other run in it.")
        return
    threading.Thread(target=_keep_alive, args=(claim,), daemon=True).start()
    atexit.register(_release, claim)


def _flock(folder: str) -> bool:
    try:
        descriptor = os.open(Path(folder, ".lock"), os.O_CREAT | os.O_RDWR, 0o666)
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise _taken(folder, {}) from None
    except OSError:
        return False
    return True


def _stake_claim(folder: str, say: Say) -> Path:
    claims = Path(folder, ".claims").absolute()
    claims.mkdir(exist_ok=True)
    owner = {"host": socket.gethostname(), "pids": _pid_space(), "pid": os.getpid()}
    owner["started"] = psutil.Process().create_time()
    while True:
        last = _last(claims)
        claim = claims / str(last + 1)
        # Either error means that another run got here first, whose claim is then the last.
        with suppress(FileExistsError, FileNotFoundError):
            if last:
                _require_dead(claims / str(last), folder, say)
            with claim.open("x", encoding="utf-8") as file:
                json.dump(owner, file)
            if _last(claims) == last + 1:
                break
    for older in set(claims.glob("[0-9]*")) - {claim}:
        with suppress(OSError):
            older.unlink()
    return claim


def _require_dead(claim: Path, folder: str, say: Say) -> None:
    owner, touched = _read(claim)
    if owner.get("ended"):
        return
    if (owner.get("host"), owner.get("pids")) == (socket.gethostname(), _pid_space()):
        try:
            process = psutil.Process(owner["pid"])
            if process.status() == psutil.STATUS_ZOMBIE:
                return
            if abs(process.create_time() - owner["started"]) < 2:
                raise _taken(folder, owner)
        except psutil.NoSuchProcess:
            return
        except psutil.AccessDenied:
            pass
    say(f"A run{_where(owner)} left {folder} locked. Watching for {LAPSE:g} s whether it lives.")
    # Only a change counts, so the machines' clocks need not agree.
    deadline = time.monotonic() + LAPSE
    while time.monotonic() < deadline:
        time.sleep(BEAT / 5)
        owner, latest = _read(claim)
        if owner.get("ended"):
            return
        if latest != touched:
            raise _taken(folder, owner)


def _keep_alive(claim: Path) -> None:
    while True:
        time.sleep(BEAT)
        with suppress(OSError):
            if _last(claim.parent) > int(claim.name):
                # This run was suspended for so long that it was taken for dead. An orderly end
                # would delete the outputs of its jobs, which are now the other run's.
                _TO_STDERR(f"Another run has taken over {claim.parents[1]}, so this one ends.")
                os._exit(1)
            os.utime(claim)


def _release(claim: Path) -> None:
    # It is kept, so that its number is not used again.
    with suppress(OSError), claim.open("r+", encoding="utf-8") as file:
        file.write(json.dumps({"ended": True}))
        file.truncate()


def _last(claims: Path) -> int:
    return max((int(path.name) for path in claims.iterdir() if path.name.isdecimal()), default=0)


def _read(claim: Path) -> tuple[dict[str, Any], int]:
    # Opening a file makes NFS ask its server, where a bare `stat` may answer from memory.
    with claim.open("rb") as file:
        touched = os.fstat(file.fileno()).st_mtime_ns
        try:
            return json.load(file), touched
        except ValueError:
            return {}, touched


def _pid_space() -> str:
    """Containers may share a host's name and yet not see each other's processes."""
    with suppress(OSError):
        return str(Path("/proc/self/ns/pid").readlink())
    return ""


def _where(owner: dict[str, Any]) -> str:
    return f" (process {owner['pid']} on {owner['host']})" if "pid" in owner else ""


def _taken(folder: str, owner: dict[str, Any]) -> InputError:
    return InputError(f"Another run is writing to {folder}{_where(owner)}: wait for it to end.")
