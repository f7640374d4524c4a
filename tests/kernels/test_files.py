"""A kernel from a file can be copied, and sent to a process that has never seen the file."""

import copy
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from operator import methodcaller
from pathlib import Path

import pytest

import hawkesn
from hawkesn import InputError
from hawkesn.kernels import files, is_built_in, registry
from hawkesn.model import parse_model

EXAMPLES = Path(__file__).parents[2] / "examples"
SOURCE = """
from __future__ import annotations
from dataclasses import dataclass
import numpy as np
import hawkesn

print("run")

@dataclass
class Pace:
    factor: float = {factor}

@hawkesn.register_kernel
class Mine(hawkesn.Kernel):
    name = "{name}"
    parameters = dict(scale=hawkesn.Parameter())

    def __init__(self):
        self.pace = Pace()

    def shape(self, t, scale):
        return np.exp(-self.pace.factor * t / scale)
"""


@pytest.fixture
def load(saved):
    def model(factor=1, name="MINE"):
        hawkesn.load_kernels(saved(SOURCE.format(factor=factor, name=name), "mine.py"))
        return parse_model(name)

    return model


@pytest.fixture
def start_afresh(monkeypatch):
    """Forget every user's kernel, as a new process would have."""
    built_in = dict(registry._kernels)

    def forget():
        monkeypatch.setattr(registry, "_kernels", dict(built_in))
        monkeypatch.setattr(files, "_files", {})

    return forget


def total(model):
    return model.curve({"kappa": 1.0, "scale": 1.0}).total


@pytest.mark.filterwarnings("ignore::hawkesn.FitWarning")
def test_a_fit_works_in_a_spawned_process_after_its_file_has_gone(saved):
    path = saved((EXAMPLES / "log_logistic.py").read_bytes(), "mine.py")
    hawkesn.load_kernels(path)
    cascade = hawkesn.Cascade([0, 0.3, 0.5, 1.1, 1.2, 1.9, 2.4, 4.2, 9.1])
    fit = hawkesn.fit(cascade, "LOGLOGISTICN")
    path.unlink()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        rates = pool.submit(methodcaller("intensity", [1.0, 3.0]), fit).result()
        by_name = pool.submit(hawkesn.loglik, cascade, "LOGLOGISTICN", fit.params).result()
        returned = pool.submit(parse_model, "LOGLOGISTICN").result()
    assert list(rates) == list(fit.intensity([1.0, 3.0]))
    assert by_name == hawkesn.loglik(cascade, "LOGLOGISTICN", fit.params)
    assert returned == parse_model("LOGLOGISTICN")
    assert copy.deepcopy(fit).summary() == fit.summary()


def test_the_file_runs_once_however_often_it_is_unpickled(start_afresh, load, capsys):
    pickled = pickle.dumps(load())
    start_afresh()
    capsys.readouterr()
    models = [pickle.loads(pickled) for _ in range(100)]
    assert capsys.readouterr().out == "run\n"
    assert models == [parse_model("MINE")] * 100
    assert pickle.loads(pickle.dumps(models[0])) == models[0]


def test_a_received_kernel_replaces_a_built_in_one_as_it_did_at_home(start_afresh, load):
    pickled = pickle.dumps(load(name="WEIBULL"))
    start_afresh()
    assert is_built_in(parse_model("WEIBULL").kernel)
    assert pickle.loads(pickled) == parse_model("WEIBULL")


def test_a_worker_follows_the_edits_of_a_file(start_afresh, load):
    pickles = {factor: pickle.dumps(load(factor)) for factor in (1, 2)}
    start_afresh()
    for factor in (1, 2, 1):
        assert total(pickle.loads(pickles[factor])) == pytest.approx(1 / factor)
        assert total(parse_model("MINE")) == pytest.approx(1 / factor)


def test_an_old_pickle_does_not_displace_the_kernel_that_was_loaded_here(start_afresh, load):
    pickled = pickle.dumps(load(1))
    start_afresh()
    current = load(2)
    with pytest.warns(UserWarning, match="is not the MINE registered here"):
        assert total(pickle.loads(pickled)) == pytest.approx(1)
    assert parse_model("MINE") == current


@pytest.mark.filterwarnings("error")
def test_a_copy_leaves_the_names_alone(load):
    old, current = load(1), load(2)
    assert total(copy.deepcopy(old)) == pytest.approx(1)
    assert parse_model("MINE") == current


def test_another_instance_keeps_its_own_state(example_kernel):
    kernel = type(parse_model("LOGLOGISTIC").kernel)()
    kernel.formula = "mine"
    assert pickle.loads(pickle.dumps(kernel)).formula == "mine"
    assert parse_model("LOGLOGISTIC").kernel.formula == ""


def test_a_file_that_cannot_run_where_it_arrives_is_named(start_afresh, saved):
    table = saved("1", "table.txt")
    reads = "import pathlib\npathlib.Path(__file__).with_name('table.txt').read_text()\n"
    hawkesn.load_kernels(saved(SOURCE.format(factor=1, name="MINE") + reads, "mine.py"))
    pickled = pickle.dumps(parse_model("MINE"))
    start_afresh()
    table.unlink()
    with pytest.raises(InputError, match=r"pickled copy of .*mine.py .*table.txt"):
        pickle.loads(pickled)


def test_two_kernels_of_one_name_in_a_file_are_refused(saved):
    source = SOURCE.format(factor=1, name="MINE") + "class Other(Mine): pass\n"
    with pytest.raises(InputError, match="Mine and Other are both named MINE"):
        hawkesn.load_kernels(saved(source, "mine.py"))
