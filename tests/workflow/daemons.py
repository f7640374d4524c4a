"""Starting and stopping the daemons of a test's own cluster."""

import ctypes
import fcntl
import os
import socket
import struct
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

# From Linux's headers: a network namespace, the call that sets an interface's flags, and "up".
_CLONE_NEWNET, _SIOCSIFFLAGS, _IFF_UP = 0x40000000, 0x8914, 1


class RefusedError(Exception):
    """Why no cluster may be started here."""


@contextmanager
def own_network():
    """Put this thread, and all that it starts, in a new network that has loopback alone."""
    system = ctypes.CDLL(None, use_errno=True)
    with Path("/proc/thread-self/ns/net").open() as former:
        if system.unshare(_CLONE_NEWNET):
            raise RefusedError(f"no private network can be made: {os.strerror(ctypes.get_errno())}")
        try:
            with socket.socket() as handle:
                fcntl.ioctl(handle, _SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", _IFF_UP))
            yield
        finally:
            system.setns(former.fileno(), _CLONE_NEWNET)


def start(undo, folder, *command, environment=None):
    with (folder / f"{Path(command[0]).name}.log").open("w") as log:
        process = subprocess.Popen(
            command, env=environment, stdout=log, stderr=log, start_new_session=True
        )
    undo.callback(_stop, process)


def _stop(process):
    process.terminate()
    try:
        process.wait(20)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def ask(*command, environment=None):
    answer = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    return answer.stdout.strip()


def wait_for(ready, folder, seconds=60):
    """What `ready` gives, once that is true. If it never is, the logs in `folder` may say why."""
    deadline = time.monotonic() + seconds
    while not (answer := ready()):
        if time.monotonic() > deadline:
            logs = "\n".join(log.read_text()[-2000:] for log in folder.glob("*.log"))
            raise TimeoutError(f"It did not happen in time:\n{logs}")
        time.sleep(0.3)
    return answer
