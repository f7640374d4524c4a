"""Events that are given: history, imported cases, and the cases that an outbreak starts with."""

import copyreg
import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from any_cascades import any_cascades, assert_identical
from hypothesis import given, settings

from hawkesn import Cascade, InputError, read_cascades
from hawkesn.cascade import as_cascades
from hawkesn.io.json_cascades import cascades_from_json, cascades_to_json
from hawkesn.io.output.tables import events_frame, write_table
from hawkesn.study.shared.storage import write_cascades

pytestmark = pytest.mark.usefixtures("notes")
LOCAL, IMPORTED = np.array([0, 2, 0, 5, 1, 3, 0, 1]), np.array([1, 0, 2, 1, 0, 0, 1, 0])
DAILY = pd.DataFrame({"day": range(8), "local": LOCAL, "imported": IMPORTED})
TOTALS = DAILY.assign(local=LOCAL.cumsum(), imported=IMPORTED.cumsum())
LONG = DAILY.melt("day", var_name="imported", value_name="cases")
NAMED = {"count": "local", "imported": "imported"}


def read(table, **options):
    return read_cascades(pd.DataFrame(table), **options)


def daily(times):
    return np.bincount(times.astype(int), minlength=8).tolist()


def random_events(seed):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "cascade": rng.choice(list("abc"), 30),
            "time": rng.integers(0, 20, 30) / 2,
            "followers": np.arange(30),
            "imported": rng.random(30) < 0.3,
        }
    )


@pytest.mark.parametrize("seed", range(10))
def test_history_never_changes_the_later_events(seed):
    events, start = random_events(seed), 1 + seed / 2
    kept, dropped = (read(events, start=start, drop_rows=drop) for drop in (False, True))
    ordered = events.sort_values(["time", "imported"], ascending=[True, False], kind="stable")
    for name, own in ordered.groupby("cascade"):
        assert kept[name].times.tolist() == (own["time"] - start).tolist()
        assert kept[name].marks.tolist() == own["followers"].tolist()
        assert kept[name].imported.tolist() == own["imported"].tolist()
    later = events_frame(kept).query("time >= 0").reset_index(drop=True)
    pd.testing.assert_frame_equal(later, events_frame(dropped))
    assert dropped.reading.dropped == (kept.times < 0).sum() == (events["time"] < start).sum()


def test_counts_before_the_start_are_history(notes):
    table = {"date": pd.date_range("2024-03-01", periods=8), "new_cases": LOCAL}
    found = read(table, start="2024-03-04", time_unit="d")
    assert daily(found.times + 3) == LOCAL.tolist()
    assert found.origins[0] == np.datetime64("2024-03-04")
    assert "kept as history: 2 of 12" in notes()
    assert len(found.until("2024-03-04").times) == 7


@pytest.mark.parametrize("form", ["table", "folder", "own frame"])
def test_a_cascade_with_only_history_is_kept_or_dropped_by_name(tmp_path, notes, form):
    source = pd.DataFrame({"cascade": list("aabb"), "time": [0, 1, 0, 9]})
    if form == "own frame":
        source = read(source).to_frame()
    elif form == "folder":
        for name, own in source.groupby("cascade"):
            own[["time"]].to_csv(tmp_path / f"{name}.csv", index=False)
        source = tmp_path
    assert read_cascades(source, start=5).times.tolist() == [-5, -4, -5, 4]
    assert "only history: 1 ('a')" in notes()
    with pytest.raises(InputError, match="every event comes before `start`"):
        read_cascades(source, start=10)
    if form != "folder":
        assert read_cascades(source, start=5, drop_rows=True).names.tolist() == ["b"]
        assert "no event: 1 ('a')" in notes()


def test_a_frames_start_may_move_back_into_its_history():
    days = pd.date_range("2024-03-01", periods=3)
    frame = Cascade(days, time_unit="d", start="2024-03-03").to_frame()
    assert read_cascades(frame, start="2024-03-02").times.tolist() == [-1, 0, 1]


@pytest.mark.parametrize(
    "words", [(True, False), (1, 0), ("Yes", ""), ("Imported", "locally acquired"), ("y", None)]
)
def test_a_flag_may_be_spelled_in_many_ways_and_leads_its_ties(words):
    yes, no = words
    found = read({"time": [0.5, 2, 2, 3], "case": list("abcd"), "imported": [yes, no, yes, no]})
    assert found.imported.tolist() == [True, True, False, False]
    assert found.users.tolist() == list("acbd")


def test_a_column_that_holds_no_flags_is_refused_only_if_it_is_named(notes):
    table = {"time": [0, 1.5], "imported": ["yes", "from Peru"], "initial": ["J", "K"]}
    assert (read(table).imported, read(table).initial) == (None, None)
    assert "made no use of 'imported'" in notes()
    with pytest.raises(InputError, match="'from Peru' is not imported or local"):
        read(table, columns={"imported": "imported"})
    assert read(table, missing="from Peru").imported.tolist() == [True, False]
    assert read({"time": [0, 1.5], "initial": [False, True]}).initial is None


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (DAILY, {}),
        (DAILY[::-1], {"columns": NAMED}),
        (DAILY, {"counts": "new"}),
        (DAILY.assign(local=[f"{count:E}" for count in LOCAL]), {}),
        (DAILY.assign(cases=LOCAL + IMPORTED), {}),
        (DAILY.rename(columns={"local": "cases"}), {}),
        (DAILY.rename(columns={"imported": "abroad"}), {"columns": {"imported": "abroad"}}),
        (TOTALS, {"counts": "cumulative"}),
        (TOTALS.rename(columns={"local": "cumulative_cases"}), {}),
        (LONG, {}),
        (LONG.assign(imported=(LONG["imported"] == "imported") * 1), {}),
    ],
)
def test_imported_counts_join_the_local_ones(table, options):
    found = read(table, **options)
    assert daily(found.times[found.imported]) == IMPORTED.tolist()
    assert daily(found.times[~found.imported]) == LOCAL.tolist()
    assert found.imported[found.times == 3].tolist() == [True] + [False] * 5
    assert (len(found), found.resolution, found.initial) == (1, 1, None)


def test_each_region_has_its_own_imported_cases():
    table = pd.concat([DAILY[:3].assign(region="a"), DAILY[3:6].assign(region="b")])
    found = read(table, start=1, drop_rows=True)
    assert found["a"].imported.tolist() == [False, False, True, True]
    assert found["b"].imported.tolist() == [True] + [False] * 9


def test_the_role_can_be_ignored():
    found = read(DAILY, columns={"count": "local", "imported": None}, start=0)
    assert (daily(found.times), found.imported) == (LOCAL.tolist(), None)


def test_a_count_that_may_include_the_imported_cases_is_a_doubt(notes):
    table = {"day": range(8), "cases": LOCAL + IMPORTED, "imported": IMPORTED}
    assert (len(read(table).times), read(table).imported) == (17, None)
    assert "'cases' may include the cases of 'imported'" in notes()
    assert len(read(table, columns={"imported": "imported"}).times) == 22
    assert "counted twice" in notes()


def test_a_total_is_never_passed_over_for_the_imported_counts(notes):
    table = {"day": range(8), "total": LOCAL + IMPORTED, "imported": IMPORTED}
    assert len(read(table, counts="new").times) == 17
    assert "'total' may include" in notes()


def test_local_counts_are_not_read_without_the_imported_ones():
    table = {"day": range(16), "local": [*LOCAL, *LOCAL], "imported": [2] * 15 + ["few"]}
    with pytest.raises(InputError, match="'few' is not a count of imported cases"):
        read(table)


def test_new_counts_beside_running_totals_are_refused():
    with pytest.raises(InputError, match="holds new counts, but 'imported' seems not to"):
        read(DAILY.assign(imported=np.arange(8) ** 2), columns=NAMED)


@pytest.mark.parametrize("local", [[0, 1, 1, 0], [17, 4, 17, 9]])
def test_a_line_list_with_a_column_local_stays_one(local):
    found = read({"day": [0, 1, 1, 5], "local": local, "imported": [1, 0, 0, 1]})
    assert found.imported.tolist() == [True, False, False, True]


@pytest.mark.parametrize(
    ("table", "initial"),
    [
        ({"cumulative_cases": [4, 6, 9]}, 4),
        ({"S": [96, 94, 91], "I": [4, 5, 6], "R": [0, 1, 3]}, 4),
        ({"cumulative_cases": [3, 4, 7], "imported": [1, 2, 2]}, 4),
        ({"cumulative_cases": [1, 6, 9]}, 0),
        ({"cumulative_cases": [0, 6, 9]}, 0),
        ({"new_cases": [4, 2, 3]}, 0),
    ],
)
def test_a_first_running_total_is_what_the_outbreak_starts_with(notes, table, initial):
    found = read(
        {"day": [0, 1, 2]} | table,
        columns={"imported": "imported"} if "imported" in table else None,
    )
    if initial:
        assert found.times.tolist() == [0] * 4 + [1] * 2 + [2] * 3
        assert found.initial.tolist() == [True] * 4 + [False] * 5
    else:
        assert found.initial is None
    assert ("starts at 4" in notes()) == bool(initial)


def test_initial_cases_belong_to_their_region_and_go_with_their_row():
    table = {"region": list("aabb"), "day": [0, 1, 0, 1], "total_cases": [1, 2, 2, 3]}
    assert read(table).initial.tolist() == [False, False, True, True, False]
    assert read(table, start=1, drop_rows=True).initial is None


def flagged():
    cascades = read(random_events(0), start=3)
    firsts = np.isin(np.arange(30), cascades.offsets[:-1])
    return replace(cascades, initial=firsts)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
def test_a_written_table_keeps_flags_and_history(tmp_path, suffix):
    write_table(events_frame(cascades := flagged()), path := tmp_path / f"events{suffix}")
    assert_identical(read_cascades(path, start=0), cascades, but=["reading"])


@settings(max_examples=25)
@given(cascades=any_cascades())
def test_stored_cascades_keep_flags_and_history(tmp_path_factory, cascades):
    write_cascades(cascades, path := tmp_path_factory.mktemp("stored") / "one.parquet")
    assert_identical(read_cascades(path), cascades, but=["reading", "users"])
    is_new = cascades.imported is not None or cascades.initial is not None
    version = json.loads(pq.read_schema(path).metadata[b"hawkesn"])["version"]
    assert (version == 3) == (is_new or cascades.times.min() < 0)


@pytest.mark.parametrize("names", [("a", "b"), ("part-1", "part-2")])
def test_a_file_without_flags_has_only_local_events(tmp_path, names):
    (tmp_path / f"{names[0]}.csv").write_text("time,imported\n0,yes\n1,no\n")
    (tmp_path / f"{names[1]}.csv").write_text("time\n2\n")
    assert read_cascades(tmp_path).imported.tolist() == [True, False, False]


@pytest.mark.parametrize(
    ("flags", "message"),
    [([1, 0], "only true and false"), ([True], "2 times but 1"), ([False, True], "first ones")],
)
def test_damaged_flags_are_refused(flags, message):
    content = cascades_to_json(as_cascades(Cascade([0, 1])))
    content["cascades"][0]["initial"] = flags
    with pytest.raises(InputError, match=message):
        cascades_from_json(content)


def test_a_cascade_that_was_pickled_without_flags_has_none():
    slots = Cascade([0, 1]).__getstate__()[1]
    old = copyreg.__newobj__(Cascade)
    old.__setstate__((None, {key: slots[key] for key in slots.keys() - {"imported", "initial"}}))
    assert (old.imported, old.initial, len(as_cascades(old).times)) == (None, None, 2)
    one = pickle.loads(pickle.dumps(flagged()[0]))
    assert_identical(as_cascades(one), as_cascades(flagged()[0]))
