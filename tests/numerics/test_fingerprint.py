"""No value that compiled code reads goes stale. Running a source again stands for a new process."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import ModuleType

import pytest

import hawkesn

pytestmark = pytest.mark.usefixtures("folder")

HEAD = """
import enum, typing, numpy as np
from numba.extending import register_jitable
from hawkesn.numerics.compiled import compiled, compiled_inner
def module(**values):
    made = type(np)("elsewhere")
    vars(made).update(values)
    return made
"""
PAIR = "P = typing.NamedTuple('P', [('a', int), ('b', int)][:: 3 - 2 * {0}])\n"
# Each defines `f`, which gives the value that is filled in.
READERS = {
    "global": "K = {0}\nf = compiled(lambda: K)",
    "literal": "f = compiled(lambda: {0})",
    "default": "def g(k={0}): return k\nf = compiled(g)",
    "attribute": "m = module(K={0})\nf = compiled(lambda: m.K)",
    "nested attribute": "m = module(n=module(K={0}))\nf = compiled(lambda: m.n.K)",
    "alias": "m = module(K={0})\ndef g():\n n = m\n return n.K\nf = compiled(g)",
    "long array": "K = np.zeros(5000)\nK[2500] = {0}\nf = compiled(lambda: K[2500])",
    "numpy number": "K = np.uint64({0})\nf = compiled(lambda: K)",
    "tuple": "K = (0, (0, {0}))\nf = compiled(lambda: K[1][1])",
    "enum": "E = enum.IntEnum('E', dict(A={0}))\nf = compiled(lambda: E.A.value)",
    "comprehension": "K = {0}\nf = compiled(lambda: [K for _ in range(1)][0])",
    "callee's callee": (
        "K = {0}\nm = module(h=compiled_inner(lambda: K))\n"
        "g = compiled_inner(lambda: m.h())\nf = compiled(lambda: g())"
    ),
    "plain callee": "K = {0}\ng = register_jitable(lambda: K)\nf = compiled(lambda: g())",
    "fields of a result": PAIR + "f = compiled(lambda: P(1, 2).a)",
    "fields of an argument": PAIR + "g = compiled(lambda p: p.a)\nf = lambda: g(P(1, 2))",
    "late global": (
        "f = compiled(lambda: np.int64(0).real + "
        + " + ".join(f"k{n}" for n in range(140))
        + ")\nglobals().update(('k%d' % n, 0) for n in range(139))\nk139 = {0}"
    ),
}


@pytest.fixture
def run(monkeypatch):
    def module(source):
        made = ModuleType("example")
        monkeypatch.setitem(sys.modules, "example", made)
        exec(compile(HEAD + source, __file__, "exec"), vars(made))
        return made

    return module


@pytest.mark.parametrize("reader", READERS)
def test_a_new_value_is_compiled_and_an_old_one_is_found_again(run, folder, reader):
    assert [run(READERS[reader].format(value)).f() for value in (1, 2)] == [1, 2]
    saved = set(folder.rglob("*.nbc"))
    assert saved
    assert run(READERS[reader].format(1)).f() == 1
    assert set(folder.rglob("*.nbc")) == saved


def test_a_value_that_is_not_read_compiles_nothing(run):
    for unread in (1, 2):
        f = run(f"real = {unread}\nf = compiled(lambda x: x.real)").f
        assert f(3) == 3
    assert f.stats.cache_hits


def test_a_value_changed_within_a_process_spoils_no_later_one(run):
    source = "K = {0}\ng = compiled(lambda: K)\nf = compiled(lambda: 10 * K + g())"
    patched = run(source.format(1))
    patched.g()
    patched.K = 2
    assert patched.f() == 21
    assert [run(source.format(value)).f() for value in (1, 2)] == [11, 22]


def test_an_edit_to_the_distribution_of_marks_reaches_the_simulator(tmp_path, folder):
    litter = shutil.ignore_patterns("__pycache__", "study")
    package = shutil.copytree(Path(hawkesn.__file__).parent, tmp_path / "hawkesn", ignore=litter)
    program = (
        "import hawkesn; params = dict(kappa=9, theta=1, rho=0, N=9)\n"
        "print(hawkesn.simulate('mEXPN', params, seed=1)[0].marks[1])"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": str(folder)}

    def mark():
        return float(subprocess.check_output([sys.executable, "-c", program], env=environment))

    before = mark()
    [home] = [path for path in package.rglob("*.py") if "\nMARK_ALPHA = " in path.read_text()]
    home.write_text(home.read_text().replace("\nMARK_ALPHA = ", "\nMARK_ALPHA = 1 + "))
    assert mark() < before
