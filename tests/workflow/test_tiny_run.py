"""What one whole run leaves behind."""

import hashlib
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from harness import ROOT, rules_run
from pages import Page
from release import surface

from hawkesn.study.page.section import section_of
from hawkesn.study.shared.readings import CHOICES, MARGIN

TABLES = """kernels bias datasets goodness_of_fit best_fit bots holdout holdout_pairs popularity
intensity_gap size_distribution size_likelihood findings sensitivity""".split()  # noqa: SIM905
FIGURES = """kernels sir_and_hawkesn bias_exponential bias_power_law goodness_of_fit
best_fit_simulated bots_simulated holdout_simulated popularity_simulated intensity_gap
size_distribution_exponential size_distribution_power_law size_likelihood""".split()  # noqa: SIM905


@pytest.mark.parametrize("name", TABLES)
def test_a_table_has_rows_that_say_they_are_simulated(tiny, name):
    table = tiny.table(name)
    assert len(table)
    # The kernels' formulas rest on no data.
    assert name == "kernels" or set(table["origin"]) == {"simulated"}


@pytest.mark.parametrize("name", ["kernels", "datasets", "goodness_of_fit"])
def test_the_papers_tables_have_latex_twins(tiny, name):
    assert r"\begin{tabular}" in tiny.tables()[f"{name}.tex"]


@pytest.mark.parametrize("name", FIGURES)
def test_a_figure_comes_as_png_and_pdf(tiny, name):
    assert (tiny.results / f"figures/{name}.png").read_bytes().startswith(b"\x89PNG")
    assert (tiny.results / f"figures/{name}.pdf").read_bytes().startswith(b"%PDF")


def test_no_table_has_lost_a_released_column(tiny):
    now = surface.table_columns(tiny.results)
    for release in surface.RELEASES:
        for table, columns in surface.released("tables", release).items():
            assert set(columns) <= set(now[table]), table


def test_the_manifest_has_every_released_key(tiny):
    released = json.loads((Path(surface.__file__).parent / "format_1/manifest.json").read_text())
    assert set(released) <= set(json.loads((tiny.results / "manifest.json").read_text()))


def test_every_cascade_is_counted_in_every_table(tiny):
    assert len(list(tiny.results.glob("work/shards/simulated/*.parquet"))) > 1
    assert tiny.table("datasets")["cascades"].tolist() == [40]
    assert set(tiny.table("goodness_of_fit")["cascades"]) == {40}
    assert tiny.table("best_fit")["cascades"].sum() == tiny.table("bots")["cascades"].sum() == 40
    assert set(tiny.table("holdout").eval("cascades + left_out")) == {40}


def test_averaging_over_n_gives_every_cascade_a_finite_holdout_score(tiny):
    scores = tiny.table("holdout").set_index(["view", "model"])
    assert scores.loc[("plug-in", "mEXPN"), "infinite_share"] > 0
    assert set(scores.loc["averaged", "infinite_share"]) == {0}
    assert set(scores.loc["averaged", "cascades"]) == {40}
    pairs = tiny.table("holdout_pairs").query("view == 'averaged'")
    assert len(pairs) == 6
    assert np.isfinite(pairs.filter(like="_difference")).all(axis=None)


def test_each_of_the_nine_claims_gets_a_verdict_from_its_parts(tiny):
    findings = tiny.table("findings")
    assert findings.query("scope == 'overall'")["claim"].tolist() == list(range(1, 10))
    assert set(findings.query("scope == 'part'")["claim"]) == set(range(1, 10))
    assert findings.query("scope == 'overall'")["survives"].notna().all()


def test_every_option_of_every_choice_is_tried_on_its_claims(tiny):
    tried = tiny.table("sensitivity")[["claim", "choice", "option"]]
    wanted = {
        (claim, choice.name, option)
        for claim, choices in CHOICES.items()
        for choice in choices
        for option in (choice.literal, *choice.others)
        # Claim 9 has a margin only on NEWS.
        if (claim, choice) != (9, MARGIN)
    }
    assert set(tried.itertuples(index=False, name=None)) == wanted


def test_the_manifest_has_the_checksum_of_every_input_and_output(tiny):
    def sha256(path):
        return hashlib.sha256(path.read_bytes()).hexdigest()

    text = (tiny.results / "manifest.json").read_text()
    manifest = json.loads(text)
    made = [*tiny.results.glob("tables/*"), *tiny.results.glob("figures/*")]
    made.append(tiny.results / "prior.json")
    assert manifest["outputs"] == {str(one.relative_to(tiny.results)): sha256(one) for one in made}
    data = tiny.results / "work/simulated/simulated/data.csv"
    assert manifest["inputs"]["simulated"]["data"]["sha256"] == sha256(data)
    assert manifest["packages"]["numpy"] == np.__version__
    assert manifest["seed"] == manifest["config"]["seed"]
    assert str(tiny.folder) not in text
    assert str(ROOT) not in text


def test_the_compiling_jobs_leave_nothing_for_others_to_compile(tiny):
    """On a warm cache, a job loads what on a cold one it would compile."""
    used = {True: set(), False: set()}
    for log in tiny.results.glob("logs/**/*.log"):
        lines = [line for line in log.read_text().splitlines() if line.startswith("[cache] data")]
        used[log.parent.name == "compile"] |= {line.split("'")[1] for line in lines}
    assert used[False]
    assert used[False] - used[True] == set()


def test_the_use_of_time_and_memory_is_summed_by_rule(tiny):
    usage = pd.read_csv(tiny.results / "usage.csv", index_col="rule")
    shards = list(tiny.results.glob("work/shards/simulated/*.parquet"))
    assert usage.loc["fit_shard", "jobs"] == len(shards)
    assert (usage[["cpu_seconds", "peak_mb"]] > 0).all(axis=None)


def test_the_page_shows_every_table_and_figure_and_needs_nothing_else(tiny):
    page = Page((tiny.results / "index.html").read_text("utf-8"))
    made = [*tiny.results.glob("tables/*"), *tiny.results.glob("figures/*.png")]
    files = {f"{path.parent.name}/{path.name}" for path in made}
    anchors = {f"#{name}" for name in page.ids}
    assert set(page.links) - anchors == files | {"manifest.json"}
    assert set(page.images) == {file for file in files if file.endswith(".png")}
    assert len(anchors) == len(page.ids)
    assert not page.tags & {"script", "link", "iframe"}
    assert page.text.startswith("Simulated data.")
    assert str(tiny.folder) not in page.source
    assert str(ROOT) not in page.source


def test_every_digest_on_the_page_still_fits_its_table(tiny):
    page = Page((tiny.results / "index.html").read_text("utf-8"))
    digests = (section_of(name).digests for name in page.sections[:-1])
    wanted = [own[name] for own in digests for name in own if f"table-{name}" in page.ids]
    assert wanted
    assert [one.title for one in wanted if one.title not in page.text] == []


def test_a_second_run_does_nothing(tiny_copy):
    printed = tiny_copy.snakemake()
    assert "Nothing to be done" in printed
    assert rules_run(printed) == []


def test_the_report_shows_every_table_and_figure_with_a_caption(tiny_copy):
    tiny_copy.snakemake("--report", "report.zip")
    with zipfile.ZipFile(tiny_copy.folder / "report.zip") as report:
        page = report.read("report/report.html").decode()
    shown, _ = json.JSONDecoder().raw_decode("{" + page.split("var results = {")[1])
    captions = {item["filename"]: item["caption"] for item in shown.values()}
    made = [*tiny_copy.results.glob("tables/*.csv"), *tiny_copy.results.glob("figures/*.png")]
    assert set(captions) == {path.name for path in made}
    assert all(len(caption) > 60 for caption in captions.values())
