"""One run at a time, also where `flock` is missing or binds one machine only."""

import errno
import fcntl
import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from hawkesn.errors import InputError
from hawkesn.study.run import lock

HOLDER = """
import fcntl, socket, sys
from hawkesn.study.run import lock
fcntl.flock = lambda *_: None
socket.gethostname, lock.BEAT = lambda: sys.argv[2], 0.02
lock.hold(sys.argv[1])
print(flush=True)
sys.stdin.read()
"""
HERE = socket.gethostname()


@pytest.fixture(autouse=True, params=[errno.ENOSYS])
def without_flock(request, monkeypatch):
    def flock(*_):
        raise OSError(request.param, os.strerror(request.param))

    monkeypatch.setattr(fcntl, "flock", flock)
    # A claim of the tests' own process must not be able to end it.
    monkeypatch.setattr(lock, "_keep_alive", lambda _: None)
    monkeypatch.setattr(lock, "BEAT", 0.05)


@contextmanager
def another_run(folder, host):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", HOLDER, folder, host], **pipes) as process:
        try:
            assert process.stdout.readline()
            yield process
        finally:
            process.kill()


def notes_of_holding(folder):
    notes = []
    lock.hold(str(folder), notes.append)
    return notes


@pytest.mark.parametrize("host", [HERE, "login2"])
def test_a_live_run_is_named_and_one_that_has_ended_is_not_waited_for(tmp_path, host):
    with another_run(tmp_path, host) as run:
        with pytest.raises(InputError, match=f"Another run.*process {run.pid} on {host}"):
            notes_of_holding(tmp_path)
        run.communicate()
    assert notes_of_holding(tmp_path) == []


@pytest.mark.parametrize(("host", "notes"), [(HERE, 0), ("login2", 1)])
def test_a_killed_run_needs_no_unlocking(tmp_path, monkeypatch, host, notes):
    monkeypatch.setattr(lock, "LAPSE", 0.2)
    with another_run(tmp_path, host):
        pass
    assert len(notes_of_holding(tmp_path)) == notes


def test_a_suspended_run_keeps_its_lock_here_and_from_afar_yields_it_for_good(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(lock, "LAPSE", 0.2)
    with another_run(tmp_path, HERE) as run:
        run.send_signal(signal.SIGSTOP)
        os.waitpid(run.pid, os.WUNTRACED)
        with pytest.raises(InputError, match="Another run"):
            notes_of_holding(tmp_path)
        monkeypatch.setattr(socket, "gethostname", lambda: "login2")
        notes_of_holding(tmp_path)
        run.send_signal(signal.SIGCONT)
        assert run.wait(30) == 1
        assert b"has taken over" in run.stderr.read()


def test_of_runs_that_find_a_dead_claim_together_one_wins(tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "LAPSE", 0.2)
    (tmp_path / ".claims").mkdir()
    (tmp_path / ".claims/1").write_text("cut sh")
    with ThreadPoolExecutor(8) as pool:
        tries = [pool.submit(notes_of_holding, tmp_path) for _ in range(8)]
    assert sorted(type(one.exception()).__name__ for one in tries) == [
        *["InputError"] * 7,
        "NoneType",
    ]


@pytest.mark.parametrize("without_flock", [errno.ENOLCK, errno.EOPNOTSUPP], indirect=True)
def test_with_no_lock_at_all_there_is_a_warning(tmp_path):
    (tmp_path / ".claims").touch()
    (note,) = notes_of_holding(tmp_path)
    assert "cannot be locked" in note
