"""The disk cache of compiled code. Decorating a function again stands for a new process."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from numba.core.codegen import JITCPUCodegen

import hawkesn
from hawkesn.numerics import compiled, notices

pytestmark = pytest.mark.usefixtures("folder")


def twice(x):
    return 2 * x


def fresh(function=twice):
    compiled._cache_folders.cache_clear()
    try:
        return compiled.compiled(function)
    finally:
        compiled._cache_folders.cache_clear()


def is_loaded(argument=1.5):
    """Whether a new process would find the code. Either way its answer must be right."""
    function = fresh()
    assert function(argument) == 2 * argument
    return bool(function.stats.cache_hits)


def test_code_is_compiled_once_and_that_is_noted_once(caplog):
    assert [is_loaded(1.5), is_loaded(1), is_loaded(1.5), is_loaded(1)] == [0, 0, 1, 1]
    assert len(caplog.messages) == 1
    assert "compiling" in caplog.text


def test_a_warm_cache_is_quiet(caplog):
    is_loaded()
    notices._noted.clear()
    notices._covered.clear()
    caplog.clear()
    assert is_loaded()
    assert caplog.messages == []


def test_each_kind_of_processor_and_signature_has_a_file_that_no_other_writes(folder, monkeypatch):
    seen = {}
    for processor in ("one", "other"):
        monkeypatch.setattr(JITCPUCodegen, "magic_tuple", lambda _, kind=processor: (kind,))
        for argument in (1, 1.5):
            assert not is_loaded(argument)
            now = {path: path.read_bytes() for path in folder.rglob("*.nb?")}
            assert len(now) == len(seen) + 1
            assert seen.items() <= now.items()
            seen = now


def test_closures_over_other_values_are_told_apart():
    def times(factor):
        return fresh(lambda x: factor * x)

    assert [times(factor)(1) for factor in (2, 3, 2)] == [2, 3, 2]


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: bytes(len(content)),
        lambda content: content.replace(b"\x7fELF", b"\x7fELG") + b"\0",
    ],
)
def test_a_damaged_file_is_compiled_again_and_mended(folder, damage):
    is_loaded()
    (path,) = folder.rglob("*.nbc")
    path.write_bytes(damage(path.read_bytes()))
    assert [is_loaded(), is_loaded()] == [False, True]


def test_sound_code_under_the_wrong_name_is_not_run(folder):
    fresh(lambda x: 3 * x)(1.5)
    is_loaded()
    shutil.copy(*folder.rglob("*lambda*"), *folder.rglob("twice*"))
    assert not is_loaded()


@pytest.mark.parametrize("room", [0, 100])
def test_a_full_quota_is_noted_once_and_leaves_no_litter(folder, monkeypatch, caplog, room):
    def write_bytes(path, content):
        path.touch()
        if len(content) > room:
            raise OSError(errno.EDQUOT, os.strerror(errno.EDQUOT))

    monkeypatch.setattr(Path, "write_bytes", write_bytes)
    assert [is_loaded(1), is_loaded(1.5), is_loaded(1)] == [False] * 3
    assert caplog.text.count("cannot be saved") == caplog.text.count("quota exceeded") == 1
    assert list(folder.rglob("*.part")) == list(folder.rglob("*.nbc")) == []


def test_a_read_only_install_saves_in_the_home_and_else_works_with_one_note(tmp_path):
    # A file in a folder's place stops even root from writing.
    numerics = tmp_path / "hawkesn/numerics"
    litter = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(hawkesn.__file__).parent / "numerics", numerics, ignore=litter)
    (numerics / "__pycache__").touch()
    (tmp_path / "no_home").touch()
    (numerics / "example.py").write_text(
        "from hawkesn.numerics.compiled import compiled\nadd = compiled(lambda x: x + 1)\n"
    )
    (tmp_path / "hawkesn/__init__.py").touch()
    program = "from hawkesn.numerics.example import add; print(add(1), add(0.5))"

    def notes(home):
        environment = os.environ | {"HOME": str(tmp_path / home), "PYTHONPATH": str(tmp_path)}
        environment |= {"NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": ""}
        command = [sys.executable, "-c", program]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
        assert done.stdout == "2 1.5\n"
        return done.stderr.splitlines()

    (note,) = notes("no_home")
    assert "cannot be saved" in note
    assert "NUMBA_CACHE_DIR" in note
    (note,) = notes("home")
    assert "later runs skip this" in note
    assert len(list(tmp_path.glob("home/.cache/hawkesn-*/*.nbc"))) == 2


def test_jobs_that_start_together_on_a_cold_cache_leave_it_sound(tmp_path, folder):
    (tmp_path / "job.py").write_text(
        "import sys; from hawkesn.numerics.compiled import compiled\n"
        "total = compiled(lambda x: sum([x * step for step in range(5)]))\n"
        "print(flush=True); sys.stdin.read(); print(total(1.5), total(2))\n"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder), "NUMBA_DEBUG_CACHE": "1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}

    def together(count):
        command = [sys.executable, tmp_path / "job.py"]
        jobs = [subprocess.Popen(command, env=environment, **pipes) for _ in range(count)]
        # Each waits, with its imports done, until all are let go at once.
        assert [job.stdout.readline() for job in jobs] == ["\n"] * count
        for job in jobs:
            job.stdin.close()
        printed = [job.stdout.read() for job in jobs]
        assert [job.wait() for job in jobs] == [0] * count
        return printed

    printed, [later] = together(4), together(1)
    assert sum("data saved" in text for text in printed) > 1
    assert "data loaded" in later
    assert "data saved" not in later
    assert {text.splitlines()[-1] for text in [*printed, later]} == {"15.0 20"}


def test_an_inner_function_is_loaded_by_a_caller_that_is_compiled_later():
    for loads in (0, 1):
        compiled._cache_folders.cache_clear()
        inner = compiled.compiled_inner(twice)
        assert numba.njit(lambda x: inner(x) + 1)(2.0) == 5  # noqa: B023
        assert len(inner.stats.cache_hits) == loads
    compiled._cache_folders.cache_clear()
