"""The page, from small tables with known values."""

import json
import math
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pages import Page

from hawkesn.study.page import grids, markup, numbers
from hawkesn.study.page.index import page
from hawkesn.study.page.section import Digest, exhibit
from hawkesn.study.run.tables import save

SAMPLE_FIGURE = Path(__file__).parents[2] / "results/samples/figures/kernels.png"
FINDINGS = pd.DataFrame(
    {
        "claim": [1, 1, 1, 2],
        "scope": ["overall", "part", "part", "overall"],
        "statement": ["All is well", "It is small", "It is small", "Unseen"],
        "dataset": ["all", "mine", "other", "all"],
        "verdict": ["mixed", "holds", "fails", "not testable on this data"],
        "origin": ["observed", "observed", "observed", ""],
        "measure": ["holds: 1; fails: 1", "its size", "its size", ""],
        "value": [None, 0.012345, math.inf, None],
        "low": [None, 0.01, None, None],
        "high": [None, 0.02, None, None],
        "rule": ["by its parts", "below 1", "below 1", "the run skips it"],
        "survives": ["in part", "yes", "no", None],
        "changed_by": ["times: spread", None, "times: spread", None],
    }
)


@pytest.fixture
def page_of(tmp_path):
    """The page of a run with these tables, named EXPERIMENT/NAME, and data sets' origins."""

    def make(tables=(), origins=("observed",), credit="Us", figures=()):
        names = dict(zip(["mine", "other"], origins, strict=False))
        config = {"run": "trial", "data_folder": "../private", "seed": 7}
        config["datasets"] = {name: {"credit": credit} for name in names}
        inputs = {name: {"origin": origin} for name, origin in names.items()}
        record = {"config": config, "seed": 7, "packages": {"numpy": "2.0.1"}, "inputs": inputs}
        (tmp_path / "manifest.json").write_text(json.dumps(record))
        caption = tmp_path / "caption.rst"
        caption.write_text('Made with ``seed`` {{ snakemake.config["seed"] }}.')
        exhibits = []
        for folder in ("tables", "figures"):
            (tmp_path / folder).mkdir(exist_ok=True)
        for path, table in {**dict(tables), "findings/findings": FINDINGS}.items():
            experiment, name = path.split("/")
            save(table, tmp_path / f"tables/{name}.csv", dict.fromkeys(names, False))
            exhibits.append(exhibit(experiment, "table", name, caption, {}))
        exhibits.append(exhibit("bots", "figure", "bots", caption, {"dataset": figures}))
        for file in exhibits[-1]["files"]:
            (tmp_path / file).write_bytes(SAMPLE_FIGURE.read_bytes())
        return Page(page(str(tmp_path / "manifest.json"), exhibits))

    return make


def texts(rows):
    return [[cell.text for cell in row] for row in rows]


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.042944785, "0.0429"),
        (-0.5, "-0.500"),
        (99.96, "100"),
        (3424123.4, "3,424,123"),
        (1.108059e-06, "1.11x10⁻⁶"),
        (-math.inf, "-∞"),
        (-0.0, "0"),
    ],
)
def test_a_number_is_rounded_for_reading(value, text):
    typeset = text.replace("-", "\N{MINUS SIGN}").replace("x", "\N{MULTIPLICATION SIGN}")
    assert numbers.rounded(value) == typeset


@given(st.floats(-1e300, 1e300, allow_subnormal=False))
def test_a_rounded_number_reads_back_to_three_digits(value):
    plain = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹\N{MINUS SIGN}", "-0123456789-", ",")
    text = numbers.rounded(value).replace("\N{MULTIPLICATION SIGN}10", "e").translate(plain)
    assert float(text) == pytest.approx(value, rel=0.00501, abs=0)


def test_a_share_is_not_rounded_to_all_or_none():
    shares = [0, 0.0002, 0.976, 0.9996, 1]
    assert list(map(numbers.percent, shares)) == ["0%", "0.02%", "97.6%", "99.96%", "100%"]


def test_an_interval_joins_its_estimate_and_a_constant_column_is_stated_once():
    table = pd.DataFrame({"won_share": [0.125, 0.5, 0.75], "runs": 1200, "nothing": math.nan})
    grid = grids.whole(table.assign(won_share_low=0.1, won_share_high=0.8))
    assert [(cell.text, cell.note) for cell in grid.rows[0]] == [("12.5%", "10.0% to 80.0%")]
    assert grid.constants == [("runs", "1,200")]


def test_a_digest_puts_each_value_in_its_place_and_never_merges_two():
    table = pd.DataFrame(
        {"set": list("aabaa"), "test": list("xyxxz"), "model": list("PPPQQ"), "v": [1, 2, 3, 4, 5]}
    )
    grid = grids.digest(table, Digest("", "v", ["model"], ["set", "test"]))
    assert [(cell.text, cell.span) for cell in grid.head[0]] == [("", 1), ("a", 3), ("b", 1)]
    gap = numbers.MISSING
    assert texts([grid.head[1], *grid.rows]) == [
        ["model", "x", "y", "z", "x"],
        ["P", "1", "2", gap, "3"],
        ["Q", "4", gap, "5", gap],
    ]
    assert grids.digest(table, Digest("", "v", ["model"], ["set"])) is None
    only_x = grids.digest(table, Digest("", "v", ["model"], ["set"], {"test": ["x"]}))
    assert texts(only_x.rows) == [["P", "1", "3"], ["Q", "4", gap]]


def test_findings_come_first_with_their_evidence(page_of):
    one = pd.DataFrame({"x": [1]})
    shown = page_of({"holdout/holdout": one, "shared/new": one, "kernels/kernels": one})
    assert shown.sections == ["findings", "kernels", "bots", "holdout", "shared", "record"]
    assert "survives other choices: in part mixed" in shown.text
    assert "Changed by times: spread" in shown.text
    judged = ["holds 0.0123 0.0100 to 0.0200", "fails ∞ rests on a choice"]
    assert ["It is small its size", *judged] in shown.rows
    assert "No part of it was measured: the run skips it" in shown.text


def test_a_long_table_is_summarised_and_linked(page_of):
    table = pd.DataFrame({"size": range(1, 2002), "cascade": [f"c{n}" for n in range(2001)]})
    shown = page_of({"shared/long": table, "shared/empty": table.iloc[:0]})
    assert ["size", "2,001", "1", "1,001", "2,001"] in shown.rows
    assert "c7 and 1,993 more" in shown.text
    assert "2,001 rows" in shown.text
    assert {"tables/long.csv", "tables/empty.csv"} <= set(shown.links)


def test_each_figure_is_shown_under_its_caption(page_of):
    shown = page_of(figures=["mine", "other"])
    assert shown.images == ["figures/bots_mine.png", "figures/bots_other.png"]
    assert "Figure bots Made with seed 7" in shown.text
    assert "Figure bots" not in page_of().text


@pytest.mark.parametrize("name", ["=1+1", "<b>bold</b> &amp;", "{{ 7 * 7 }}", "007", "*a* $x$"])
def test_a_users_names_stay_text(page_of, name):
    shown = page_of({"shared/named": pd.DataFrame({"cascade": [name]})}, credit=name)
    assert [name] in shown.rows
    assert shown.text.endswith(f"mine {name}")


def test_a_formula_is_typeset_or_else_stays_text():
    parsed = ElementTree.fromstring(markup.formula(r"\kappa t^2 \text{<b>}"))
    assert "".join("".join(parsed.itertext()).split()) == "κt2<b>"
    assert type(markup.formula(r"\unheardof <b>")) is str


@pytest.mark.parametrize(
    ("origins", "opening"),
    [
        (["simulated", "simulated"], "Simulated data. Every cascade"),
        (["observed", "simulated"], "Simulated data. Results on other say nothing"),
        (["observed", "observed"], "Results of the run"),
    ],
)
def test_simulated_data_are_labelled_at_the_top(page_of, origins, opening):
    assert page_of(origins=origins).text.startswith(opening)


def test_the_page_has_the_record_but_names_no_folder(page_of, tmp_path):
    shown = page_of()
    assert "numpy 2.0.1" in shown.text
    assert "run: trial" in shown.text
    assert "private" not in shown.source
    assert str(tmp_path) not in shown.source


def test_the_other_readings_are_summed_up_by_what_they_change(page_of):
    verdicts = ["holds", "fails", "fails", "holds", "not testable on this data"]
    table = pd.DataFrame({"claim": 2, "choice": "times", "verdict": verdicts})
    table["option"] = ["recorded", *["spread"] * 4]
    table = table.assign(literal=table["option"] == "recorded", changes=table["verdict"] == "fails")
    idle = table.iloc[:1].assign(choice="margin", option="double", literal=False)
    shown = page_of({"sensitivity/sensitivity": pd.concat([table, idle])})
    assert ["2", "times: spread (2 of 3)", "margin: double"] in shown.rows
