"""A wait for the compiler is explained, in a line for each area."""

import os
import re
import subprocess
import sys

import pytest

from hawkesn.numerics.notices import area_of

pytestmark = pytest.mark.usefixtures("folder")
LIKELIHOOD = "the likelihood and its search"


def named(text):
    return re.findall(r"compiling (.*?), which", text)


def defined_in(module, source, **values):
    scope = {"__name__": f"hawkesn.{module}", **values}
    source = f"from hawkesn.numerics.compiled import compiled\nf = {source}"
    exec(compile(source, __file__, "exec"), scope)
    return scope["f"]


@pytest.mark.parametrize(
    ("modules", "area"),
    [
        ("likelihood.fast.batch fitting.searches.groups likelihood.search.groups", LIKELIHOOD),
        ("sir.forward sir.filter.passes likelihood.sir.recovery_table", "SIR's likelihood"),
        ("sir.rounding.gibbs fitting.rounding.sir_gibbs", "the draws of rounded times"),
        ("simulation.engine simulation.sir", "the simulator"),
        ("numerics.lanes new.area", "numerical routines"),
    ],
)
def test_an_area_does_not_depend_on_how_its_modules_are_nested(modules, area):
    assert {area_of(f"hawkesn.{module}") for module in modules.split()} == {area}


def test_each_area_is_named_once_and_callees_are_not(caplog):
    callee = defined_in("likelihood.fast.events", "compiled(lambda: 1)")
    defined_in("sir.forward", "compiled(lambda: callee())", callee=callee)()
    for module in ("simulation.engine", "simulation.clocks", "numerics.lanes", "sir.filter"):
        defined_in(module, "compiled(lambda: 2)")()
    assert named(caplog.text) == ["SIR's likelihood", "the simulator"]


def test_what_a_check_borrows_is_named_after_the_check(caplog):
    draw = defined_in("fitting.rounding.gibbs", "compiled(lambda: 1)")
    defined_in("fitting.advice.causes", "lambda: draw()", draw=draw)()
    assert named(caplog.text) == ["the checks on a fit"]


def test_a_first_fit_has_one_line_and_another_family_says_that_it_is_one(folder):
    # The ties set off the check for rounding.
    program = (
        "import sys, hawkesn; hawkesn.fit(hawkesn.Cascade([0, 1, 1, 2, 2, 5, 9]), sys.argv[1])"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}

    def notices(model):
        command = [sys.executable, "-c", program, model]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
        return named(done.stderr)

    assert notices("EXP") == [LIKELIHOOD]
    assert notices("EXPN") == []
    assert notices("PL") == [f"{LIKELIHOOD} for power-law kernels"]
