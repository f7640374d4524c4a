"""The role `type`: from columns, EasyTPP's files and counts, and through all that stores it."""

import json
import pickle
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import hawkesn
from hawkesn import Cascade, InputError, read_cascades
from hawkesn.cascade import as_cascades
from hawkesn.cli.inputs import Reader
from hawkesn.io.json_cascades import cascades_from_json, cascades_to_json
from hawkesn.io.output.tables import events_frame, write_table
from hawkesn.study.shared.storage import write_cascades

LABELS = {
    "text": ["reply", "NA", "=quote", "ответ"],
    "numbers": [0, 7, -1, 12],
    "codes": ["01", "1", "10"],
    "text with gaps": ["a", None],
    "numbers with gaps": [3, 4, None],
}
COUNTS = pd.DataFrame(
    {"day": range(8), "home": [1, 0, 3, 1, 4, 0, 2, 1], "work": [0, 2, 1, 0, 5, 1, 0, 2]}
)
TOTALS = COUNTS.assign(home=COUNTS["home"].cumsum(), work=COUNTS["work"].cumsum())
CASES = Counter({(day, kind): n for kind in ("home", "work") for day, n in enumerate(COUNTS[kind])})


def long(wide, title="type"):
    return wide.melt("day", var_name=title, value_name="cases")


def tally(cascade):
    return Counter(zip(cascade.times, cascade.types, strict=True))


def typed(labels):
    rng = np.random.default_rng(0)
    kinds = np.array(labels, dtype=object)
    return as_cascades(
        Cascade(rng.permutation(n) / 4, types=rng.choice(kinds, n), name=f"c{n}") for n in (30, 20)
    )


def through(way, cascades, folder):
    if way == "frame":
        return read_cascades(cascades.to_frame().sample(frac=1, random_state=0))
    if way == "json":
        return cascades_from_json(json.loads(json.dumps(cascades_to_json(cascades))))
    if way == "pickle":
        return as_cascades(pickle.loads(pickle.dumps(list(cascades))))
    if way == "stored":
        write_cascades(cascades, path := folder / "stored.parquet")
        return read_cascades(path)
    rows = events_frame(cascades)
    if way in ("folder", "shards"):
        cut, stem = (30, "c") if way == "folder" else (11, "part-")
        write_table(rows[:cut], folder / f"{stem}1.csv")
        write_table(rows[cut:], folder / f"{stem}2.csv")
        return read_cascades(folder)
    write_table(rows.sort_values(["time", "cascade"], ascending=False), path := folder / f"a.{way}")
    return read_cascades(path)


@pytest.mark.parametrize("labels", LABELS)
@pytest.mark.parametrize(
    "way", ["frame", "json", "pickle", "stored", "csv", "xlsx", "parquet", "folder", "shards"]
)
def test_types_come_back_whole(way, labels, tmp_path, notes):
    cascades = typed(LABELS[labels])
    back = through(way, cascades, tmp_path)
    assert back.times.tolist() == cascades.times.tolist()
    assert list(map(repr, back.types)) == list(map(repr, cascades.types))
    assert len(set(map(id, back.types))) <= 2 * len(LABELS[labels])


@pytest.mark.filterwarnings("ignore:the branching factor is weakly")
def test_a_saved_fit_keeps_the_types_that_it_did_not_use(tmp_path):
    cascade = typed(LABELS["numbers"])[0]
    hawkesn.fit(cascade, "EXP", background=True).save(path := tmp_path / "fit.json")
    saved = json.loads(path.read_text())
    assert saved["format_version"] == 2
    assert saved["data"]["cascades"][0]["types"] == cascade.types.tolist()
    assert hawkesn.load_fit(path).params


def test_labels_of_text_and_numbers_are_written_to_parquet(tmp_path):
    write_table(events_frame(Cascade([0, 1, 2], types=["a", 1, None])), tmp_path / "a.parquet")
    assert read_cascades(tmp_path / "a.parquet").types.tolist() == ["a", "1", None]


def test_cascades_that_lack_types_get_gaps():
    mixed = as_cascades([Cascade([1, 0], types=["a", "b"]), Cascade([0])])
    assert mixed.types.tolist() == ["b", "a", None]


@pytest.mark.parametrize(
    "column",
    [[0, 1, 1, 0, 2, 1, 0, 1], list("abcdefgh"), [[1]] * 8, [None] * 8, [1e300, 0.5] * 4],
    ids=["like counts", "all different", "lists", "empty", "floats"],
)
def test_no_type_column_changes_the_events(column, tmp_path, notes):
    frame = pd.DataFrame({"time": range(8), "Event type": column})
    frame.to_parquet(path := tmp_path / "events.parquet")
    for source in (frame, path):
        assert read_cascades(source).times.tolist() == list(range(8))


def test_the_role_is_named_or_ignored(notes):
    frame = pd.DataFrame({"time": [2, 0], "type": ["a", "b"], "bot": [True, False]})
    assert read_cascades(frame, columns={"type": "bot"}).types.tolist() == [False, True]
    assert read_cascades(frame, columns={"type": None}).types is None
    assert read_cascades(frame, missing="a").types.tolist() == ["b", None]
    assert list(read_cascades(frame, columns={"cascade": "type"}).names) == ["a", "b"]


def test_geojson_has_the_types_of_its_properties(tmp_path, notes):
    kinds = ["earthquake", "quarry blast"]
    features = [
        {"type": "Feature", "properties": {"time": at, "type": kind}}
        for at, kind in enumerate(kinds)
    ]
    (path := tmp_path / "quakes.json").write_text(json.dumps({"features": features}))
    assert read_cascades(path).types.tolist() == kinds


@pytest.mark.parametrize("columns", [None, {"type": "type_event"}])
def test_easytpp_gives_types(columns, tmp_path):
    newer = {"seq_idx": 0, "time_since_start": [0, 1.5, 2], "type_event": [2, 0, 2]}
    events = pd.DataFrame(newer).drop(columns="seq_idx").to_dict("records")
    for content in (newer, {"dim_process": 3, "train": [events]}):
        (path := tmp_path / "train.json").write_text(json.dumps(content))
        assert read_cascades(path, columns=columns).types.tolist() == [2, 0, 2]


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (COUNTS, {"counts": "types"}),
        (COUNTS.assign(home=COUNTS["home"].map("{:.2E}".format)), {"counts": "types"}),
        (COUNTS.assign(total_cases=COUNTS["home"] + COUNTS["work"]), {"counts": "new types"}),
        (COUNTS.assign(tests=99), {"columns": {"type": ["home", "work"]}}),
        (COUNTS.assign(cases=5), {"columns": {"type": "home, work"}}),
        (TOTALS, {"counts": "cumulative-types"}),
        (TOTALS, {"counts": "cumulative", "columns": {"type": ("home", "work")}}),
        (long(COUNTS), {}),
        (long(COUNTS), {"counts": "new"}),
        (long(COUNTS.assign(Total=COUNTS["home"] + COUNTS["work"])), {}),
        (long(COUNTS, "region"), {"columns": {"type": "region"}}),
        (long(TOTALS).sample(frac=1, random_state=0), {"counts": "cumulative"}),
        (long(TOTALS).assign(id="a"), {"counts": "cumulative", "columns": {"cascade": "id"}}),
    ],
)
def test_counts_are_the_types_of_one_cascade(table, options, notes):
    (cascade,) = read_cascades(table, **options)
    assert tally(cascade) == CASES
    assert cascade.resolution == 1
    assert "'home' 12" in notes()


def test_each_region_is_a_cascade_with_types(notes):
    wide = pd.concat([COUNTS.assign(region=name) for name in ("north", "south")])
    rows = pd.concat([long(COUNTS).assign(region=name) for name in ("north", "south")])
    for cascades in (read_cascades(wide, counts="types"), read_cascades(rows)):
        assert list(cascades.names) == ["north", "south"]
        assert [tally(one) for one in cascades] == [CASES, CASES]


def test_rows_are_types_under_a_header_of_dates(notes):
    dates = [f"2024-03-0{day + 1}" for day in COUNTS["day"]]
    across = COUNTS[["home", "work"]].set_axis(dates).T.reset_index(names="setting")
    for options in ({"counts": "types"}, {"columns": {"type": "setting"}}):
        (cascade,) = read_cascades(across, time_unit="d", **options)
        assert tally(cascade) == CASES


def test_types_that_nobody_asked_for_do_not_move_corrections(notes):
    table = long(COUNTS.assign(home=[1, 0, 3, 1, 4, 0, -2, 1]))
    plain = read_cascades(table.drop(columns="type"), counts="new")
    assert read_cascades(table, counts="new").times.tolist() == plain.times.tolist()
    asked = tally(read_cascades(table, counts="new", columns={"type": "type"})[0])
    assert (asked[4, "home"], asked[5, "work"]) == (2, 1)


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (COUNTS, {}, 'set `counts="types"`'),
        (TOTALS, {"counts": "types"}, '`counts="cumulative types"`'),
        (COUNTS, {"columns": {"type": "home,school"}}, "no column 'school'"),
        (COUNTS, {"columns": {"type": []}}, "lists no column"),
        (COUNTS.assign(a="x"), {"columns": {"type": ["home", "a"]}}, "'a' does not"),
        (COUNTS[["day", "home"]], {"counts": "types"}, "needs several columns"),
        (long(COUNTS.rename(columns={"work": "tests"})), {}, "has a count already"),
    ],
)
def test_doubtful_counts_are_refused(table, options, cause):
    with pytest.raises(InputError, match=cause):
        read_cascades(table, **options)


@pytest.mark.parametrize(
    ("flags", "by_type"),
    [({}, True), ({"counts": "new"}, True), ({"column": ["type=home", "type=work"]}, False)],
)
def test_the_command_reads_columns_as_types(flags, by_type, tmp_path):
    COUNTS.to_csv(path := tmp_path / "counts.csv", index=False)
    (cascade,) = Reader(**flags).cascades(path, (), by_type)
    assert tally(cascade) == CASES
