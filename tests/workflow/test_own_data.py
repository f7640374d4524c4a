"""config/own-data.yaml: a user's export and a user's kernel, through the whole workflow."""

import shutil

import pandas as pd
import pytest
from harness import ROOT, Run, config_named, rules_run

NEW = {"LOGLOGISTIC", "LOGLOGISTICN"}


@pytest.fixture(scope="module")
def own(tiny, tmp_path_factory):
    """A spreadsheet's export with no follower counts: semicolons, date-times, rows in any order."""
    folder = tmp_path_factory.mktemp("own")
    events = pd.read_csv(tiny.results / "work/simulated/simulated/data.csv")
    events = events[events["cascade"] <= 12].groupby("cascade").head(30)
    stamps = pd.Timestamp("2020-01-02") + pd.to_timedelta(events["time"], unit="s")
    export = {
        "Story": "story " + events["cascade"].astype(str),
        "Shared at": stamps.dt.strftime("%d/%m/%Y %H:%M:%S"),
    }
    shuffled = pd.DataFrame(export).sample(frac=1, random_state=0)
    shuffled.to_csv(folder / "export.csv", sep=";", index=False, encoding="utf-8-sig")
    shutil.copy(ROOT / "examples/log_logistic.py", folder)

    read = {
        "columns": {"cascade": "Story", "time": "Shared at"},
        "date_format": "%d/%m/%Y %H:%M:%S",
    }
    config = config_named("own-data") | {
        "data_folder": ".",
        "datasets": {"mine": {"data": "export.csv", "read": read}},
        "kernels": ["log_logistic.py"],
        "fit": {"models": ["EXPN", "PL", *sorted(NEW)]},
        "best_fit": {"pairs": [["LOGLOGISTICN", "PL"]], "bins": 2},
        "skip": [],
        "forecast": tiny.config["forecast"],
    }
    run = Run(folder, config, tiny.environment)
    tables = "datasets", "kernels", "goodness_of_fit", "best_fit", "holdout", "popularity"
    figures = "holdout_mine", "goodness_of_fit"
    run.snakemake(
        *(run.target(f"tables/{name}.csv") for name in tables),
        *(run.target(f"figures/{name}.png") for name in figures),
    )
    return run


def test_an_export_is_read_whole_and_not_called_simulated(own):
    [row] = own.table("datasets").to_dict("records")
    assert (row["cascades"], row["events"]) == (12, 360)
    assert (row["marks"], row["origin"]) == ("no", "observed")


def test_data_without_marks_get_the_unmarked_models(own):
    assert set(own.table("goodness_of_fit")["model"]) == {"EXPN", "PL", *NEW}


def test_a_kernel_file_gets_into_every_table(own):
    tested = own.table("goodness_of_fit").query("model in @NEW")
    assert set(tested["untested"]) == {0}
    scored = own.table("holdout").query("view == 'averaged' and model in @NEW")
    assert scored["finite_median"].count() == 2
    assert "LOGLOGISTICN" in set(own.table("holdout_pairs")["hawkesn"])
    assert own.table("best_fit").query("first == 'LOGLOGISTICN'")["both_pass"].sum() > 0
    assert set(own.table("popularity")["method"]) >= NEW
    for name in ("kernels.csv", "kernels.tex", "goodness_of_fit.tex"):
        assert "LOGLOGISTIC" in own.tables()[name]


def test_editing_the_kernel_file_refits(own, tmp_path):
    run = own.copy(tmp_path / "copy")
    fits = run.target("work/fits/mine.parquet")
    kernel = run.folder / "log_logistic.py"
    kernel.write_text(kernel.read_text().replace("** power", "** (power / 2)"))
    printed = run.snakemake(fits)
    assert "fit_shard" in rules_run(printed)
    before, after = (
        pd.read_parquet(one.folder / fits).query("model in @NEW") for one in (own, run)
    )
    assert after["power"].median() > before["power"].median()
