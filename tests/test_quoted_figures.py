"""The figures in the manual are those of the committed tables."""

import re
import shutil
from dataclasses import replace

import pandas as pd
import pytest

from docs.refresh.pages import BLOCK, BLOCKS, PAGES, ROOT, TABLES, refreshed
from docs.refresh.tables import Tables
from hawkesn.study.findings.table import findings
from hawkesn.study.sensitivity.table import sensitivity
from hawkesn.study.shared.judge import under
from hawkesn.study.shared.readings import TIMES
from hawkesn.study.shared.verdicts import Finding, findings_frame

TEXTS = {page.name: page.read_text("utf-8") for page in PAGES}


def block(name, body=""):
    return f"<!-- quote {name} -->\n{body}<!-- end -->"


@pytest.mark.parametrize("name", [name for name, text in TEXTS.items() if "<!-- quote" in text])
def test_a_page_quotes_the_committed_tables(name):
    assert TEXTS[name] == refreshed(TEXTS[name], Tables(TABLES)), "run python -m docs.refresh"


def test_every_block_is_on_a_page():
    assert set(BLOCK.findall("\n".join(TEXTS.values()))) == set(BLOCKS)


def test_the_findings_have_no_figure_outside_their_blocks():
    prose = BLOCK.sub("", (ROOT / "docs/findings.md").read_text("utf-8"))
    levels_of_intervals = {"80%", "95%"}
    assert set(re.findall(r"\d+(?:[.,]\d+)+%?|\d+%", prose)) <= levels_of_intervals


def test_a_changed_table_changes_its_block_and_nothing_else(tmp_path):
    shutil.copytree(TABLES, tmp_path, dirs_exist_ok=True)
    table = pd.read_csv(tmp_path / "forecast.csv")
    table.loc[table.index[table["method"] == "trained"][0], "median"] = 7.6543
    table.to_csv(tmp_path / "forecast.csv", index=False)
    before, after = TEXTS["README.md"], refreshed(TEXTS["README.md"], Tables(tmp_path))
    lines = zip(before.splitlines(), after.splitlines(), strict=True)
    [changed] = [new for old, new in lines if old != new]
    assert changed.startswith("| `hawkesn forecast --train` | 7.654 |")


def test_the_verdicts_are_counted_and_marked_as_the_tables_have_them(tmp_path):
    def part(claim, name, verdict, spread):
        row = Finding(claim, name, "set", "measure", -0.25, 0, 0, 50, "rule", verdict)
        other = replace(row, verdict=spread)
        return [row, under(row, TIMES, "recorded"), under(other, TIMES, "spread")]

    rows = [(2, "a", "holds", "fails"), (2, "b", "fails", "holds"), (3, "c", "holds", "unclear")]
    parts = findings_frame(*(part(*row) for row in rows), part(4, "d", "holds", "holds"))
    for table in (findings, sensitivity):
        table(parts, {"set"}).to_csv(tmp_path / f"{table.__name__}.csv", index=False)
    text = refreshed(
        "\n".join(map(block, ["tally", "observed-parts", "changes"])), Tables(tmp_path)
    )
    for wanted in (
        "two hold, one is mixed and six cannot be tested",
        "change one of the verdicts, and reverse a part of one more",
        "| 2. a | holds, \N{MINUS SIGN}0.250 \N{DOUBLE DAGGER} |",
        "| 3. c | holds, \N{MINUS SIGN}0.250 \N{DAGGER} |",
        "| 4. d | holds, \N{MINUS SIGN}0.250 |",
        "| 2 | times: spread | 2 | 1 | 1 | | | 3 | times: spread | 1 | | | 1 | <!--",
    ):
        assert wanted in " ".join(text.split())


def test_a_missing_table_is_named_and_its_old_figures_go(tmp_path):
    tables = Tables(tmp_path)
    fresh = refreshed(block("bias", "0.123\n"), tables)
    assert "`bias_summary.csv`" in fresh
    assert "0.123" not in fresh
    assert tables.lacking == {"bias_summary.csv"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (block("biass"), "no block 'biass'"),
        (f"<!-- quote data -->\nProse.\n{block('bias')}", "end"),
    ],
)
def test_a_wrongly_marked_block_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        refreshed(text, Tables(TABLES))
