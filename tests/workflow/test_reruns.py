"""What an edit makes the workflow do again."""

import shutil

import pytest
from harness import ROOT, rules_run


@pytest.fixture
def rerun_after_editing(tiny_copy, tmp_path):
    """The rules that a dry run lists once a line is added to a copy of one library file."""

    def rules(module):
        library = tmp_path / "src"
        shutil.copytree(ROOT / "src", library, ignore=shutil.ignore_patterns("__pycache__"))
        with (library / "hawkesn" / module).open("a") as file:
            file.write("EDITED = True\n")
        tiny_copy.environment["PYTHONPATH"] = str(library)
        always = {"all", "everything", "manifest", "page"}
        return set(rules_run(tiny_copy.snakemake("--dry-run"))) - always

    return rules


def test_editing_a_plot_only_redraws_it(rerun_after_editing):
    assert rerun_after_editing("study/holdout/figure.py") == {"holdout_figure"}


def test_another_shipped_prior_forecasts_again_but_refits_nothing(rerun_after_editing):
    rules = rerun_after_editing("forecasting/prior.json")
    assert "forecast_default" in rules
    assert "fit_shard" not in rules


def test_editing_a_kernel_refits(rerun_after_editing):
    # A dry run cannot list shards that are yet to be planned, so merging stands for them.
    rules = rerun_after_editing("kernels/power_law.py")
    assert {"plan_shards", "merge_shards", "goodness_of_fit_table", "findings_table"} <= rules


def test_editing_the_search_refits_but_reads_no_data_again(rerun_after_editing):
    rules = rerun_after_editing("likelihood/search/groups.py")
    assert {"fit_shard", "merge_shards", "holdout_table"} <= rules
    assert "prepare" not in rules


def test_changing_a_fit_setting_refits(tiny_copy):
    tiny_copy.config = tiny_copy.config | {"fit": {"prefix_share": 0.5}}
    assert "fit_shard" in rules_run(tiny_copy.snakemake("--dry-run"))
