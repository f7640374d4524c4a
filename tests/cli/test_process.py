"""What only a process of its own can show: its imports, pipes, terminal and signals."""

import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

import hawkesn

COMMAND = [sys.executable, "-m", "hawkesn"]
SUBCOMMANDS = ["fit", "compare", "forecast", "simulate", "plot"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


def test_help_loads_no_numerical_library():
    line = [sys.executable, "-X", "importtime", *COMMAND[1:], "fit", "--help"]
    imports = subprocess.run(line, **PIPES, text=True, check=True).stderr
    loaded = {row.split("|")[-1].strip() for row in imports.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numba", "numpy", "pandas", "matplotlib", "scipy"}


def test_version(command):
    assert command("--version").out == f"hawkesn {hawkesn.__version__}\n"


@pytest.mark.parametrize("name", SUBCOMMANDS)
def test_help_has_examples_and_every_flag_is_documented(command, name):
    text = command(name, "--help").out
    assert f"hawkesn {name} " in text.partition("Examples:")[2]
    assert max(map(len, text.splitlines())) <= 80
    manual = (Path(__file__).parents[2] / "docs" / "command.md").read_text()
    flags = re.compile(r"--[a-z][a-z-]+")
    assert set(flags.findall(text)) - set(flags.findall(manual)) == set()


def test_a_closed_pipe_is_quiet():
    line = "simulate -m EXP -p kappa=0.9,theta=1 --count 5000 --seed 1"
    with subprocess.Popen([*COMMAND, *line.split()], **PIPES, text=True) as process:
        assert process.stdout.readline() == "cascade,time\n"
        process.stdout.close()
        notes = process.stderr.read().splitlines()
    assert process.returncode == 0
    assert notes[-1].startswith("hawkesn: simulated 5,000 cascades")


def test_a_terminal_shows_progress_and_an_interrupt_leaves_nothing(plain_file, tmp_path):
    pty = pytest.importorskip("pty")
    path = plain_file({name: range(3000) for name in range(20)})
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [*COMMAND, "fit", path, "-m", "GAUSSN", "--cores", "1", "-o", tmp_path / "fits.csv"],
        stderr=terminal,
        env={**os.environ, "TERM": "xterm", "COLUMNS": "80"},
        # A test run in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        seen = b""
        while b"%" not in seen:
            seen += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):
            while more := os.read(screen, 4096):
                seen += more
    os.close(screen)
    assert process.returncode == 130
    assert b"Fitting" in seen
    assert b"Traceback" not in seen
    assert list(tmp_path.iterdir()) == [path]
