from pathlib import Path

import numpy as np
import pytest

import hawkesn
from hawkesn import InputError, Parameter
from hawkesn.kernels import is_built_in, registered_kernels
from hawkesn.model import parse_model


def kernel_class(**changes):
    members = {
        "name": "HUMP",
        "parameters": {"scale": Parameter(unit="time")},
        "shape": lambda self, t, scale: (0.1 + t / scale) * np.exp(-t / scale),
    }
    return type("Hump", (hawkesn.Kernel,), members | changes)


def test_a_rising_kernel_serves_hawkes_but_not_sir():
    hawkesn.register_kernel(kernel_class())
    params = {"kappa": 2, "scale": 1, "N": 20}
    assert max(map(len, hawkesn.simulate("HUMPN", params, count=10, seed=1))) > 5
    with pytest.raises(InputError, match=r"no SIR twin.*increases near"):
        hawkesn.simulate_sir("HUMPN", params)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"name": "hump"}, "in capitals"),
        ({"name": "PL"}, "taken by a built-in"),
        ({"name": "PLN"}, "clash"),
        ({"parameters": ["scale"]}, "must map each name"),
        ({"parameters": {"rho": Parameter()}}, "'rho': it is taken"),
        ({"shape": lambda self, t: t}, r"shape\(self, t, scale\)"),
        ({"shape": lambda self, t, scale: 1 - t}, "not negative"),
        ({"integral": lambda self, t, scale: t}, "not the integral"),
    ],
)
def test_a_faulty_kernel_is_refused_with_the_cause(changes, message):
    with pytest.raises(InputError, match=message):
        hawkesn.register_kernel(kernel_class(**changes))


@pytest.mark.parametrize(
    ("text", "message"),
    [(None, "no such kernel file"), ("x = 1", "defines no subclass"), ("x = (", "SyntaxError")],
)
def test_a_faulty_file_is_named(tmp_path, text, message):
    if text:
        (tmp_path / "mine.py").write_text(text)
    with pytest.raises(InputError, match=f"mine.py: .*{message}"):
        hawkesn.load_kernels(tmp_path / "mine.py")


def test_an_unknown_model_lists_the_known_ones(example_kernel):
    with pytest.raises(InputError, match=r"'pl'.* mPLN, .*mLOGLOGISTICN"):
        hawkesn.fit(hawkesn.Cascade([0, 1]), "pl")


def test_a_file_that_registers_a_later_built_in_name_takes_its_place():
    assert hawkesn.load_kernels(Path(__file__).parents[2] / "examples/weibull.py") == ["WEIBULL"]
    assert parse_model("mWEIBULLN").kernel.parameters["stretch"].high == 3
    cascade = hawkesn.Cascade([0, 1, 1.5, 2, 4, 9, 20])
    own = hawkesn.fit(cascade, "WEIBULL", fixed={"stretch": 1})
    assert own.loglik == pytest.approx(hawkesn.fit(cascade, "EXP").loglik, abs=1e-5)


@pytest.mark.parametrize("name", ["GAMMA", "GAMMAN", "LOGNORMAL"])
def test_the_later_built_in_names_stay_free(name):
    hawkesn.register_kernel(kernel_class(name=name))
    assert parse_model(name).parameter_names() == ["kappa", "scale"]


def test_only_the_packages_own_kernels_are_built_in():
    assert all(map(is_built_in, registered_kernels().values()))
    hawkesn.register_kernel(type("Mine", (type(registered_kernels()["WEIBULL"]),), {}))
    assert not is_built_in(registered_kernels()["WEIBULL"])
