"""A bad config stops a run before any job, with a message that names the key."""

import pytest
from harness import ROOT, Run, config_named, rules_run
from snakemake.utils import validate

from hawkesn import InputError
from hawkesn.study.run import config as settings
from hawkesn.study.run.code_hash import imported
from hawkesn.study.run.config_models import check_models

MINE = {"data": "mine.csv"}
KERNEL_FILE = str(ROOT / "examples/log_logistic.py")


def check(config):
    settings.check(config, str(ROOT / "workflow/schemas/config.yaml"), validate)
    settings.check_across_keys(config)
    check_models(config)
    return config


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/*.yaml")), ids=lambda path: path.stem)
def test_each_shipped_config_is_valid_and_has_the_papers_fit_settings(path, monkeypatch):
    monkeypatch.chdir(ROOT)
    config = check(config_named(path.stem))
    for stage in ("synthetic", "forecast"):
        settings.check(config, str(ROOT / f"workflow/schemas/{stage}.yaml"), validate)
    assert (config["fit"]["prefix_share"], config["fit"]["observation"]) == (0.4, 3600)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sede": 1}, "the top level.*sede"),
        ({"run": "../up"}, "at run"),
        ({"skip": ["fit"]}, "at skip.0"),
        ({"fit": {"prefix_share": 40}}, "at fit.prefix_share"),
        ({"fit": {"bounds": {"N": [None, "1e7"]}}}, r"write 1.0e\+7"),
        ({"fit": {"models": ["mPL"]}}, "write PL"),
        ({"fit": {"models": ["PL"]}}, "best_fit.pairs: EXPN is not in fit.models"),
        ({"kernels": ["absent.py"]}, "no file absent.py"),
        ({"datasets": {"a": {"index": "index.csv"}}}, "datasets.a: give `data`"),
        ({"datasets": {"a": MINE | {"read": {"colums": {}}}}}, "datasets.a.read.*colums"),
        ({"datasets": {"a": MINE | {"read": {"columns": {"when": "t"}}}}}, "'when' is not one of"),
        (
            {"datasets": {"a": MINE | {"download": {"data": {"url": "http://127.0.0.1"}}}}},
            "checksum",
        ),
        ({"datasets": {"a": MINE | config_named("tiny")["datasets"]["simulated"]}}, "cannot go"),
    ],
)
def test_a_bad_value_is_named(change, message):
    with pytest.raises(InputError, match=message):
        check({"run": "mine", "datasets": {"a": MINE}} | change)


def test_a_missing_data_file_stops_the_run_before_any_job(tmp_path):
    printed = Run(tmp_path, {"run": "mine", "datasets": {"a": MINE}}).snakemake(succeeds=False)
    assert "datasets.a.data: there is no mine.csv" in printed
    assert rules_run(printed) == []


def test_bad_data_gets_the_readers_message_and_no_traceback(tmp_path):
    (tmp_path / "mine.csv").write_text("cascade,time\na,0\na,soon\n")
    run = Run(tmp_path, {"run": "mine", "datasets": {"a": MINE}})
    printed = run.snakemake(run.target("tables/datasets.csv"), succeeds=False)
    [message] = [line for line in printed.splitlines() if line.startswith("Error in prepare")]
    assert "mine.csv" in message
    assert "soon" in message
    assert "Traceback" not in printed


def naming(model):
    """For each key that names models, the part of a config that has `model` there."""
    fitted = {"fit": {"models": ["EXPN", "PL", model]}}
    simulate = {"cascades": 1, "min_size": 1, "models": {model: {"branching_factor": [1, 2]}}}
    return {
        "fit.models": fitted,
        "best_fit.pairs": {"best_fit": {"pairs": [["PL", model]]}},
        "bots.pair": {"bots": {"pair": ["PL", model]}},
        "datasets.a.more_models": {"datasets": {"a": MINE | {"more_models": [model]}}},
        "datasets.a.simulate.models": {"datasets": {"a": {"simulate": simulate}}},
    }


@pytest.mark.parametrize("key", naming(""))
def test_a_model_is_unknown_until_its_kernel_file_is_listed(key):
    config = {"run": "mine", "datasets": {"a": MINE}} | naming("LOGLOGISTICN")[key]
    with pytest.raises(InputError, match=f"at {key}: .*LOGLOGISTICN"):
        check(config)
    mended = config | naming("LOGLOGISTICN")["fit.models"] | {"kernels": [KERNEL_FILE]}
    assert check(mended)["kernels"] == [KERNEL_FILE]


def test_a_faulty_kernel_file_is_named(saved):
    config = {"run": "mine", "datasets": {"a": MINE}, "kernels": [str(saved("x = (", "mine.py"))]}
    with pytest.raises(InputError, match=r"at kernels: .*mine.py: SyntaxError"):
        check(config)


def test_a_dry_run_refuses_an_unknown_model_with_the_known_ones(tmp_path):
    (tmp_path / "mine.csv").write_text("cascade,time\na,0\na,1\n")
    config = {"run": "mine", "datasets": {"a": MINE}, "kernels": [KERNEL_FILE]}
    run = Run(tmp_path, config | naming("POWER")["fit.models"])
    printed = run.snakemake("--dry-run", succeeds=False)
    assert "at fit.models: unknown model 'POWER'; the known ones are EXP" in printed
    assert "mLOGLOGISTICN" in printed
    assert "Traceback" not in printed
    assert rules_run(printed) == []


def test_the_check_of_models_does_not_make_every_job_depend_on_the_kernels():
    assert "hawkesn.kernels" not in imported(["hawkesn.study.run.job"])
