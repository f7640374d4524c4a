"""A parameter's name works, or is refused when its kernel is registered."""

import numpy as np
import pytest

import hawkesn
from hawkesn import InputError, Parameter
from hawkesn.cascade import as_cascades
from hawkesn.model import parse_model
from hawkesn.study.fits.shard import fit_shard
from hawkesn.study.run import config_models


def register(*names, **sir_names):
    """An exponential decay, whose time scale is the first of `names`."""
    members = {
        "name": "MINE",
        "parameters": {name: Parameter() for name in names},
        "sir_names": sir_names,
        "shape": lambda self, t, /, **values: np.exp(-t / values[names[0]]),
    }
    hawkesn.register_kernel(type("Mine", (hawkesn.Kernel,), members))
    return parse_model("MINEN")


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        *((name, r"argument of shape\(self, t") for name in ("self", "t")),
        *((name, "another parameter") for name in ("kappa", "beta", "rho", "N", "mu")),
        *((name, "column in tables") for name in ("method", "advice", "group")),
        ("scale scale_se", "describes scale"),
        ("N_upper", "describes N"),
        ("kappa_median", "describes kappa"),
        ("difference_lower", "describes difference"),
    ],
)
def test_a_name_that_cannot_work_is_refused_with_the_cause(names, cause):
    with pytest.raises(InputError, match=f"MINE cannot call .* '{names.split()[-1]}': .*{cause}"):
        register(*names.split())


@pytest.mark.parametrize(
    ("sir_names", "message"),
    [
        ({"a": "b"}, "means both b and a"),
        ({"a": "c", "b": "c"}, "means both a and b"),
        ({"inherited": "a"}, "means both a and inherited"),
        ({"a": "beta"}, "another parameter"),
        ({"a": "loglik"}, "column in tables"),
        ({"a": "b_se"}, "describes b"),
        ({"N": "people"}, "cannot rename N"),
        ({"a": 1}, "must map"),
    ],
)
def test_an_ambiguous_sir_name_is_refused(sir_names, message):
    with pytest.raises(InputError, match=message):
        register("a", "b", **sir_names)


def test_a_sir_name_may_be_a_keyword_or_the_parameters_own():
    model = register("a", "b", a="lambda", b="b")
    params = {"kappa": 2, "a": 3, "b": 4, "N": 5}
    assert model.from_sir(model.to_sir(params)) == params


def test_every_column_beside_the_parameters_is_refused():
    cascade = hawkesn.Cascade([0, 1, 3, 4, 8, 9, 12, 20, 21, 30])
    settings = {"models": ["EXP"], "prefix_share": 0.8, "observation": 25, "subcritical": False}
    settings |= {"bounds": {}, "significance": 0.01, "time_resolution": 1}
    study = fit_shard(as_cascades(cascade), settings, seed=0, dataset="")
    for column in {*study, *hawkesn.fit_each(cascade, "EXP")} - {"theta", *config_models.COLUMNS}:
        with pytest.raises(InputError, match=f"'{column}': it is taken"):
            register(column)


@pytest.mark.parametrize(
    "name",
    [
        "size",
        "lambda",
        "area",
        "share",
        "args",
        "values",
        "name",
        "total",
        "median",
        "lag_median",
        "θ",
    ],
)
def test_any_other_name_reaches_every_method(name):
    curve = register(name).curve({"kappa": 1.0, name: 2.0})
    assert curve.total == pytest.approx(2)
    assert curve.hazard(1.0) == pytest.approx(0.5)
    assert curve.delay(1.0) == pytest.approx(2 * np.log(2))
    assert curve.recovery_time(0.5) == pytest.approx(2 * np.log(2))


def test_the_samplers_still_take_their_array_by_name():
    kernel = register("scale").kernel
    assert kernel.inverse_integral(area=np.ones(1), scale=2) == pytest.approx(2 * np.log(2))
    assert kernel.inverse_survival(share=np.full(1, 0.5), scale=2) == pytest.approx(2 * np.log(2))


def test_the_workflow_refuses_a_name_that_only_its_own_tables_take():
    register("window")
    config = {"kernels": [], "fit": {"models": ["MINE"]}, "datasets": {}}
    config |= {"best_fit": {"pairs": []}, "bots": {"pair": []}}
    with pytest.raises(Exception, match=r"fit\.models.*'window', which is a column"):
        config_models.check_models(config)
