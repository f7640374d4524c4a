"""A Numba that lacks one of the private names still gives right results."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import sys, types, numba, numpy as np
from numba.core import caching, codegen, compiler, cpu, dispatcher, registry, serialize

# Numba's own late imports come first: a release would have mended those.
registry.cpu_target.target_context.refresh()

def rename(owner, method, old):
    '''As a release would: the method itself goes on working, under another attribute.'''
    function = getattr(owner, method)
    names = tuple(name + "_" if name == old else name for name in function.__code__.co_names)
    function.__code__ = function.__code__.replace(co_names=names)

def without(module, *names):
    '''A copy for hawkesn to find. Numba's own modules keep the whole one.'''
    copy = types.ModuleType(module.__name__)
    vars(copy).update({{key: item for key, item in vars(module).items() if key not in names}})
    return copy

def drop_option(name):
    [owner] = [base for base in cpu.CPUTargetOptions.__mro__ if name in vars(base)]
    delattr(owner, name)

{removal}

from hawkesn.numerics import compiled, lanes

double = compiled.compiled_inline(lambda x: 2 * x)
outer = compiled.compiled_borrowing(lambda a: double(lanes.total(lanes.polynomial(a, 0, 1.0))))
print(outer(np.ones(64)))
"""
# What is removed, and whether code can still be saved.
REMOVALS = {
    "NullCache": ("del caching.NullCache", True),
    "settings": (
        "numba.config = without(numba.config, 'CACHE_DIR', 'BOUNDSCHECK', 'DEBUG_CACHE')",
        True,
    ),
    "CPUTargetOptions": ("del cpu.CPUTargetOptions", True),
    "_nrt": ("drop_option('_nrt')", True),
    "no_cpython_wrapper": ("drop_option('no_cpython_wrapper')", True),
    "no_cfunc_wrapper": ("drop_option('no_cfunc_wrapper')", True),
    "forceinline": ("drop_option('forceinline')", True),
    "_rebuild": ("del compiler.CompileResult._rebuild", False),
    "_reduce": ("del compiler.CompileResult._reduce", False),
    "codegen": ("del compiler.CompileResult.codegen", False),
    "magic_tuple": ("del codegen.CPUCodegen.magic_tuple", False),
    "dumps": ("sys.modules[serialize.__name__] = without(serialize, 'dumps')", False),
    "_cache": (
        "for method in ('__init__', 'compile'): rename(dispatcher.Dispatcher, method, '_cache')",
        False,
    ),
}


@pytest.mark.parametrize("name", REMOVALS)
def test_results_are_right_without_a_private_name(tmp_path, name):
    removal, saves = REMOVALS[name]
    command = [sys.executable, "-c", PROGRAM.format(removal=removal)]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_DEBUG_CACHE": "0"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.stdout == "128.0\n", done.stderr
    assert any(tmp_path.rglob("*.nbc")) == saves
    assert done.stderr.count("cannot be saved") == (not saves)
