"""Saved fits: their format, and what a damaged, newer or foreign file gets."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import hawkesn
from hawkesn import Cascade, InputError
from hawkesn.kernels import registry

pytestmark = pytest.mark.filterwarnings("ignore::hawkesn.errors.FitWarning")

CASCADE = Cascade([0, 0.3, 1, 1.2, 2, 4.5, 5, 9], [50, 0, 3, 8, 1, 2, 7, 1])


@pytest.fixture
def path(tmp_path):
    hawkesn.fit(CASCADE, "mEXPN", math.inf).save(tmp_path / "fit.json")
    return tmp_path / "fit.json"


def rewritten(path, change):
    content = json.loads(path.read_text())
    change(content)
    path.write_text(json.dumps(content))
    return path


def test_the_file_is_strict_and_readable_json(path):
    content = json.loads(path.read_text(), parse_constant=pytest.fail)
    assert (content["format_version"], content["model"]["name"]) == (1, "mEXPN")
    assert content["estimates"]["params"] == hawkesn.load_fit(path).params
    assert content["data"]["cascades"][0]["times"] == CASCADE.times.tolist()


def test_another_layout_or_encoding_does_no_harm(path):
    fit = hawkesn.load_fit(path)
    text = json.dumps(json.loads(path.read_text()), indent=4, sort_keys=True).replace(".0,", ",")
    for encoding in ("utf-8-sig", "utf-16"):
        path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
        assert hawkesn.load_fit(path) == fit


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda content: content.update(format_version=3), "newer hawkesn"),
        (lambda content: content.update(format_version="1"), "damaged"),
        (lambda content: content.pop("format"), "not a saved fit"),
        (lambda content: content.pop("data"), "damaged fit: it lacks 'data'"),
        (lambda content: content.update(model=[]), "damaged"),
        (lambda content: content["estimates"]["params"].update(kappa=9), "not what was saved"),
        (lambda content: content["data"]["cascades"][0]["times"].pop(), "not what was saved"),
    ],
)
def test_a_changed_file_is_refused_with_its_cause(path, change, cause):
    with pytest.raises(InputError, match=cause):
        hawkesn.load_fit(rewritten(path, change))


def test_a_file_cut_anywhere_is_refused(path):
    whole = path.read_bytes()
    for length in range(0, len(whole) - 2, 37):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError, match="damaged"):
            hawkesn.load_fit(path)
    with pytest.raises(InputError, match="cannot read"):
        hawkesn.load_fit(path.with_name("absent.json"))


def test_an_added_kernel_is_asked_for_by_name_and_must_be_the_same(tmp_path, example_kernel):
    fit = hawkesn.fit(CASCADE, "LOGLOGISTIC")
    fit.save(path := tmp_path / "fit.json")
    assert hawkesn.load_fit(path).summary() == fit.summary()
    kernel = registry._kernels.pop("LOGLOGISTIC")
    with pytest.raises(InputError, match=r"kernel LOGLOGISTIC.*load_kernels"):
        hawkesn.load_fit(path)

    @hawkesn.register_kernel
    class Namesake(hawkesn.Kernel):
        name, parameters = kernel.name, kernel.parameters

        def shape(self, t, **values):
            return np.exp(-t)

    with pytest.raises(InputError, match="not the one that this fit used"):
        hawkesn.load_fit(path)


def test_a_fit_with_no_estimates_is_saved_as_such(tmp_path):
    hawkesn.fit(Cascade([0]), "EXP", resolution=1).save(tmp_path / "fit.json")
    assert hawkesn.load_fit(tmp_path / "fit.json").status == "too_few_events"


@pytest.mark.parametrize("name", ["marked", "counts"])
def test_files_of_format_1_open_whole(name):
    path = Path(__file__).parents[1] / "release" / "format_1" / f"fit_{name}.json"
    fit, saved = hawkesn.load_fit(path), json.loads(path.read_text())
    assert (fit.params, fit.loglik) == (saved["estimates"]["params"], saved["estimates"]["loglik"])
    assert fit.cascades[0].times.tolist() == saved["data"]["cascades"][0]["times"]
    lower, upper = fit.branching_interval()
    assert 0 < lower < fit.branching_factor_seen < upper < math.inf
