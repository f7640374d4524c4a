"""The column that `by` names."""

import json

import numpy as np
import pandas as pd
import pytest

import hawkesn
from hawkesn import InputError
from hawkesn.io.options import Options
from hawkesn.io.reader import read_labelled

EVENTS = {"cascade": list("aabbc"), "time": [0, 1.5, 0, 2.5, 0]}


def labels(source, by, index=None, columns=None, **options):
    cascades, found = read_labelled(source, index, columns, Options(by=by, **options))
    return dict(zip(cascades.names, found, strict=True))


def lines(*records):
    return "".join(json.dumps(record) + "\n" for record in records)


def test_gaps_are_passed_over_and_rows_come_in_any_order(saved):
    path = saved("cascade,time,Kind\na,0,\nb,0,y\na,1, x \nb,1,NA\nc,0,\nd,0,none\nb,2,?\n")
    assert labels(path, "kind", missing=("?",)) == {"a": "x", "b": "y", "c": None, "d": "none"}


def test_a_label_that_changes_names_its_cascade_and_row(saved):
    with pytest.raises(InputError, match=r"row 4, column 'kind': 'z' differs from 'y'.* cascade b"):
        labels(saved("cascade,time,kind\na,0,x\nb,0,y\nb,1,z\n"), "kind")


def test_a_dropped_row_gives_a_label_only_for_want_of_another(saved):
    path = saved("cascade,time,kind\na,0,x\na,soon,junk\n,1,junk\nb,,y\nb,0,\nlost,,z\n")
    assert labels(path, "kind", drop_rows=True) == {"a": "x", "b": "y"}


@pytest.mark.parametrize("title", ["mark", "cases", "recovered", "capped", "user", "type", "state"])
def test_a_title_that_looks_like_a_role(title):
    frame = pd.DataFrame(EVENTS | {title: list("xxzzx")})
    assert labels(frame, title) == {"a": "x", "b": "z", "c": "x"}


def test_a_column_keeps_its_role():
    frame = pd.DataFrame(EVENTS | {"followers": [5, 5, 7, 7, 5]})
    cascades, found = read_labelled(frame, None, None, Options(by="followers"))
    assert (list(cascades.marks), list(found)) == ([5, 5, 7, 7, 5], ["5", "7", "5"])
    assert labels(frame, "cascade") == {"a": "a", "b": "b", "c": "c"}


def test_numbered_labels_are_not_taken_for_counts():
    frame = pd.DataFrame({"cascade": np.repeat(["a", "b"], 8), "time": [*range(8)] * 2})
    assert labels(frame.assign(arm=np.repeat([3, 5], 8)), "arm") == {"a": "3", "b": "5"}


def test_counts_by_region(saved):
    long = saved("region,day,new_cases,zone\nn,1,0,x\nn,2,3,\ns,1,2,y\ns,2,1,y\nTotal,1,2,\n")
    assert labels(long, "zone") == {"n": "x", "s": "y"}
    assert labels(long, "region") == {"n": "n", "s": "s"}
    wide = saved("country,zone,2020-03-01,2020-03-02,2020-03-03\nn,x,1,5,2\ns,y,3,1,2\n", "w.csv")
    assert labels(wide, "zone", columns={"cascade": "country"}, counts="new") == {
        "n": "x",
        "s": "y",
    }


def test_nested_keys_of_records_pages_and_tweets(saved):
    records = lines(*({"cascade": one, "time": 0, "post": {"lang": one * 2}} for one in "ab"))
    assert labels(saved(records, "a.jsonl"), "post.lang") == {"a": "aa", "b": "bb"}
    pages = lines(*({"id": one, "lang": one * 2, "events": [{"time": 0}] * 2} for one in "ab"))
    assert labels(saved(pages, "b.jsonl"), "lang") == {"a": "aa", "b": "bb"}
    post = {"id_str": "1", "created_at": "Sat Jul 19 14:53:00 +0000 2014", "user": {"verified": 1}}
    tweets = saved(lines(post, post | {"id_str": "2", "retweeted_status": post}), "c.jsonl")
    assert labels(tweets, "retweeted_status.user.verified") == {"1": "1"}


def test_the_events_or_the_index_may_hold_the_column(saved):
    data = saved("time,own\n0,x\n1,x\n0,y\n,z\n", "data.csv")
    index = saved("start_ind,end_ind,kind\n4,4,lost\n3,3,late\n1,2,early\n", "index.csv")
    assert labels(data, "kind", index, drop_rows=True) == {"2": "late", "3": "early"}
    assert labels(data, "own", index, drop_rows=True) == {"2": "y", "3": "x"}
    with pytest.raises(InputError, match=r"no column of .*data.csv or .*index.csv.*'own'.*'kind'"):
        labels(data, "other", index)


def test_a_folder_of_cascades_or_of_partitions(saved, tmp_path):
    saved("time,kind\n0,x\n1,x\n", "each/a.csv")
    saved("time,kind\n0,y\n", "each/b.csv")
    assert labels(tmp_path / "each", "kind") == {"a": "x", "b": "y"}
    frame = pd.DataFrame(EVENTS | {"kind": list("xxyyx")})
    frame.to_parquet(tmp_path / "parts", partition_cols=["kind"])
    assert labels(tmp_path / "parts", "kind") == {"a": "x", "b": "y", "c": "x"}


def test_a_large_table_keeps_the_column(saved, monkeypatch):
    monkeypatch.setattr("hawkesn.io.columns.rows._SMALL_TABLE", 1)
    assert labels(saved("cascade,time,kind\na,0,x\nb,0,y\n"), "kind") == {"a": "x", "b": "y"}


@pytest.mark.filterwarnings("ignore::hawkesn.FitWarning")
@pytest.mark.parametrize("own", [True, False])
def test_fit_each_takes_a_column_of_a_frame_with_its_own_values(own):
    runs = hawkesn.simulate("EXP", {"kappa": 0.6, "theta": 1}, count=30, seed=1, time_unit="h")
    frame = runs.to_frame()
    if not own:
        frame.attrs.clear()
    frame["arm"] = frame["cascade"].astype(int) % 2
    wanted = hawkesn.fit_each(runs, "EXP", np.inf, by=[int(name) % 2 for name in runs.names])
    pd.testing.assert_frame_equal(hawkesn.fit_each(frame, "EXP", np.inf, by="arm"), wanted)
    frame["arm"] = pd.Categorical.from_codes(frame["arm"], ["low", "high"])
    assert list(hawkesn.fit_each(frame, "EXP", np.inf, by="arm")["group"]) == ["low", "high"]
    with pytest.raises(InputError, match="only of a DataFrame"):
        hawkesn.fit_each(runs, "EXP", by="arm")
