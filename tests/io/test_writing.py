"""Tables for people, stored files, and replacing a file whole."""

import errno
import io
import os
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from hawkesn import Cascade, InputError, read_cascades
from hawkesn.cascade import as_cascades
from hawkesn.io.formats.stored import load_cascades
from hawkesn.io.output import parquet
from hawkesn.io.output import tables as writers
from hawkesn.io.output.atomic import replacing
from hawkesn.io.output.parquet import write_frame
from hawkesn.io.output.tables import csv_text, events_frame, write_table
from hawkesn.study.shared import storage
from hawkesn.study.shared.saved_tables import load_table

IDS = ["=1+1", "'=1", "@me", "-5", "a_b%", "007", str(2**53 + 1), 'say "a,b"', "a;b\tc", "я"]


@st.composite
def cascade_sets(draw):
    numbers, many = st.floats(0, 1e9), []
    marked, recovering, named = draw(st.tuples(*[st.booleans()] * 3))
    for name in draw(st.lists(st.sampled_from(IDS), min_size=1, max_size=4, unique=True)):
        times = np.array([0, *draw(st.lists(numbers, max_size=4))])
        marks, spells, users = (
            draw(st.lists(values, min_size=len(times), max_size=len(times)))
            for values in (numbers, numbers | st.just(np.inf), st.sampled_from(IDS))
        )
        ends = times + spells if recovering else None
        cascade = Cascade(times, marks if marked else None, ends, name=name)
        cascade.users = np.array(users, dtype=object) if named else None
        cascade.capped = draw(st.booleans())
        many.append(cascade)
    return as_cascades(many)


def assert_same(first, second):
    for field in ("names", "offsets", "times", "marks", "recoveries", "users"):
        np.testing.assert_array_equal(getattr(first, field), getattr(second, field))
    assert [c.capped for c in first] == [c.capped for c in second]


@pytest.mark.parametrize("suffix", [".csv", ".tsv.gz", ".xlsx", ".parquet"])
@settings(max_examples=20)
@given(cascade_sets())
def test_written_events_read_back_bit_for_bit(suffix, cascades):
    with tempfile.TemporaryDirectory() as folder:
        write_table(events_frame(cascades), path := Path(folder, "events" + suffix))
        assert_same(read_cascades(path), cascades)


@given(cascade_sets(), st.lists(st.integers(0, 99), max_size=5))
def test_stored_cascades_load_whole_or_by_position(cascades, picks):
    positions = [pick % len(cascades) for pick in picks]
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.setattr(storage, "_GROUP_EVENTS", 4)
        storage.write_cascades(cascades, path := Path(folder, "stored.parquet"))
        assert_same(load_cascades(path), cascades)
        assert_same(read_cascades(path), cascades)
        assert_same(load_cascades(path, positions), cascades.take(positions))
        assert load_cascades(path).times.flags.writeable


def test_ids_stay_text_in_a_sheet(tmp_path):
    write_table(pd.DataFrame({"cascade": IDS, "N": np.inf, "x": np.nan}), tmp_path / "t.xlsx")
    sheet = load_workbook(tmp_path / "t.xlsx").active
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [(id, "s") for id in IDS]
    assert (sheet["B2"].value, sheet["C2"].value) == ("inf", None)


def test_a_csv_file_holds_no_formula_and_piped_csv_is_exact(tmp_path):
    frame = pd.DataFrame({"cascade": IDS})
    write_table(frame, tmp_path / "t.csv")
    written = pd.read_csv(tmp_path / "t.csv", dtype=str)["cascade"].tolist()
    assert written == ["'=1+1", "''=1", "'@me", *IDS[3:]]
    assert pd.read_csv(io.StringIO(csv_text(frame)), dtype=str)["cascade"].tolist() == IDS


def test_latex_escapes_text_and_sets_numbers(tmp_path):
    frame = pd.DataFrame({"a_b": ["a_b%", "[x]\\"], "n": [12345, -1], "x": [1.23456e-7, np.inf]})
    write_table(frame, tmp_path / "t.tex")
    lines = (tmp_path / "t.tex").read_text().splitlines()
    assert lines[0] == r"\begin{tabular}{lrr}" and lines[2] == r"a\_b & n & x \\"
    assert lines[4] == r"a\_b\% & 12,345 & $1.235 \times 10^{-7}$ \\"
    assert lines[5] == r"{[}x]\textbackslash{} & $-$1 & $\infty$ \\"


def test_a_table_that_cannot_be_written_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(writers, "_SHEET_ROWS", 3)
    for ids, name, cause in [
        (["a"], "t.doc", r"end its name in \.csv"),
        (["a", "b", "c"], "t.xlsx", "a sheet holds 2 rows"),
        (["a\0"], "t.xlsx", "cannot hold the text"),
    ]:
        with pytest.raises(InputError, match=cause):
            write_table(pd.DataFrame({"cascade": ids}), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_full_disk_is_named_and_the_old_file_stays(saved, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = saved("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"cannot write .*events\.csv: the disk is full"):
        write_table(pd.DataFrame({"a": [1]}), path)
    assert path.read_text() == "old" and list(path.parent.iterdir()) == [path]


def test_an_interruption_keeps_the_old_file(saved):
    path = saved("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert path.read_text() == "old" and list(path.parent.iterdir()) == [path]


def test_replacing_follows_a_link_and_keeps_permissions(saved, tmp_path):
    path, link = saved("old"), tmp_path / "link.csv"
    path.chmod(0o600)
    link.symlink_to(path)
    with replacing(link) as temporary:
        temporary.write_text("new")
    assert link.is_symlink() and path.read_text() == "new" and path.stat().st_mode & 0o777 == 0o600


def test_a_stored_frame_keeps_its_types_and_metadata(tmp_path):
    frame = pd.DataFrame({"cascade": ["007", "8"], "n": pd.array([1, None], "Int64")})
    write_frame(frame, path := tmp_path / "f.parquet", {"duplicates": np.int64(3)})
    pd.testing.assert_frame_equal(storage.load_frame(path), frame)
    assert storage.stored_metadata(path) == {"duplicates": 3}
    assert storage.load_frame(path, ["n"], [("cascade", "==", "007")]).to_dict("list") == {"n": [1]}


@pytest.mark.parametrize("filters", [None, [("x", ">", 0)]])
def test_a_cut_or_flipped_stored_file_is_called_damaged(tmp_path, filters):
    frame = pd.DataFrame({"x": np.random.default_rng(0).random(1000)})
    write_frame(frame, path := tmp_path / "f.parquet")
    whole = path.read_bytes()
    for content in (b"", whole[:-20], whole[:3000] + bytes([whole[3000] ^ 1]) + whole[3001:]):
        path.write_bytes(content)
        with pytest.raises(InputError, match=r"f\.parquet is damaged"):
            storage.load_frame(path, filters=filters)


def test_a_stored_file_of_another_version_or_kind_is_refused(tmp_path, monkeypatch):
    path, cascades = tmp_path / "f.parquet", as_cascades(Cascade([0, 1]))
    storage.write_cascades(replace(cascades, capped=None), path)
    with pytest.raises(InputError, match="of the kind 'cascades'"):
        storage.load_frame(path)
    with pytest.raises(InputError, match="holds 1 cascades, and none at 1"):
        load_cascades(path, [1])
    monkeypatch.setattr(parquet, "FORMAT_VERSION", 0)
    with pytest.raises(InputError, match=r"format version 1.*upgrade hawkesn"):
        load_cascades(path)
    pd.DataFrame({"x": [1]}).to_parquet(path)
    with pytest.raises(InputError, match="no format version"):
        storage.load_frame(path)


@pytest.mark.parametrize("name", ["a\uffffb", "_xFFFF_"])
def test_a_sheet_holds_ids_that_xml_cannot(tmp_path, name):
    write_table(pd.DataFrame({"cascade": [name], "time": [0]}), path := tmp_path / "t.xlsx")
    assert read_cascades(path).names.tolist() == [name]


def test_the_workflow_reads_its_tables_without_the_guard_on_formulas(tmp_path):
    write_table(pd.DataFrame({"cascade": ["=1+1", "007"]}), path := tmp_path / "t.csv")
    assert load_table(path).cascade.tolist() == ["=1+1", "007"]
