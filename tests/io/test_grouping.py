"""Which rows form which cascade: ids, indexes and folders."""

import gzip

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hawkesn import Cascade, InputError, read_cascades
from hawkesn.io.cascades import events

DATA = "time,magnitude\n0,10\n5,11\n0,12\n9,13\n2,14\n"


@given(st.lists(st.tuples(st.sampled_from("abcd"), st.integers(-3, 9)), min_size=1, max_size=30))
def test_rows_in_any_order_give_what_the_constructor_gives(rows):
    frame = pd.DataFrame(rows, columns=["cascade", "time"]).assign(followers=range(len(rows)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(events, "_SORTED_AT_ONCE", 7)
        cascades = read_cascades(frame)
    for cascade, (name, part) in zip(cascades, frame.groupby("cascade", sort=False), strict=True):
        expected = Cascade(part["time"], part["followers"])
        assert cascade.name == name
        assert cascade.times.tolist() == expected.times.tolist()
        assert cascade.marks.tolist() == expected.marks.tolist()


def test_ids_stay_text(saved):
    names = [str(2**53), str(2**53 + 1), "007", "7", "1e5", "=1+1", "a_b%"]
    text = "cascade,time,user\n" + "".join(f"{name},0,{name}\n" for name in names)
    cascades = read_cascades(saved(text))
    assert list(cascades.names) == list(cascades.users) == names
    for ids in (np.array([2**53, 2**53 + 1]), np.array([2**53, 2**53 + 1], dtype=object)):
        assert list(read_cascades(pd.DataFrame({"cascade": ids, "time": 0})).names) == names[:2]


def test_ids_that_were_spoiled_before_are_not_trusted(saved):
    with pytest.raises(InputError, match="lost its last digits"):
        read_cascades(pd.DataFrame({"cascade": [2.0**53], "time": 0}))
    for spoiled in ("4.45918E+17", "#NAME?", "12.0", "NA"):
        with pytest.warns(UserWarning, match="row 2, column 'cascade'"):
            assert read_cascades(saved(f"cascade,time\n{spoiled},0\n")).names[0] == spoiled
    users = read_cascades(pd.DataFrame({"time": [0, 1], "user": [12, None]})).users
    assert users.tolist() == ["12", None]


def test_an_id_column_names_cascades_only_if_it_repeats(saved):
    with pytest.warns(UserWarning, match="took 'tweet_id' as the cascade column"):
        assert read_cascades(saved("tweet_id,time\n1,0\n1,4\n2,0\n")).sizes.tolist() == [2, 1]
    with pytest.warns(UserWarning, match="one cascade, without use of 'tweet_id'"):
        assert read_cascades(saved("tweet_id,time\n1,0\n2,4\n3,5\n")).sizes.tolist() == [3]


def test_an_index_counts_rows_from_one_with_both_ends(saved):
    cascades = read_cascades(saved(DATA), saved("start_ind,end_ind\n1,2\n3,5e+00\n", "index.csv"))
    assert list(cascades.names) == ["1", "2"]
    assert [c.times.tolist() for c in cascades] == [[0, 5], [0, 2, 9]]
    assert cascades.marks.tolist() == [10, 11, 12, 14, 13]


def test_an_index_lends_its_ids_only_if_they_differ(saved):
    index = pd.DataFrame({"start_ind": [3, 1], "end_ind": [5, 2], "id": ["x", "y"]})
    cascades = read_cascades(saved(DATA), index)
    assert list(cascades.names) == ["x", "y"] and cascades.sizes.tolist() == [3, 2]
    with pytest.warns(UserWarning, match="repeat or are missing"):
        assert list(read_cascades(saved(DATA), index.assign(id="x")).names) == ["1", "2"]


@pytest.mark.parametrize(
    ("ranges", "note"), [("1,2\n4,4", "leaves out 2 of the 5 rows"), ("1,3\n3,5", "share events")]
)
def test_rows_left_out_or_used_twice_are_told(saved, ranges, note):
    with pytest.warns(UserWarning, match=note):
        read_cascades(saved(DATA), saved(f"start_ind,end_ind\n{ranges}\n", "index.csv"))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("3,6", "'6' is out of range: .*events.csv has 5 rows"),
        ("0,5", "'0' is out of range: rows are counted from 1"),
        ("3,1e30", "'1e30' is out of range"),
        ("4,3", "'3' comes before the start"),
        ("3.5,5", "'3.5' is not a whole row number"),
    ],
)
def test_a_bad_index_is_refused(saved, row, cause):
    with pytest.raises(InputError, match=f"index.csv, row 3, column .*: {cause}"):
        read_cascades(saved(DATA), saved(f"start_ind,end_ind\n1,2\n{row}\n", "index.csv"))


def test_a_forgotten_index_is_noticed(saved):
    with pytest.raises(InputError, match=r"row 8.*give its index file"):
        read_cascades(saved("time\n" + "0\n1\n2\n3\n4\n5\n" * 9))


def test_a_folder_has_a_file_for_each_cascade(saved):
    saved("time\n0\n", "many/c10.csv")
    saved(gzip.compress(b"Time\n7\n4\n"), "many/c2.tsv.gz")
    saved("cascade,time\nx,0\ny,0\n", "many/d.csv")
    saved("", "many/.DS_Store")
    folder = saved("About", "many/README.md").parent
    with pytest.warns(UserWarning, match="passed over README.md$"):
        cascades = read_cascades(folder)
    assert list(cascades.names) == ["c2", "c10", "d/x", "d/y"]
    assert cascades.times.tolist() == [0, 3, 0, 0, 0]
    saved("time,followers\n0,1\n", "many/e.csv")
    with pytest.raises(InputError, match=r"e\.csv has followers, but .*d\.csv has none"):
        read_cascades(folder)


def test_a_folder_may_hold_data_and_index(saved):
    saved(DATA, "set/data.csv")
    folder = saved("start_ind,end_ind\n1,2\n3,5\n", "set/index.csv").parent
    assert read_cascades(folder).sizes.tolist() == [2, 3]


@pytest.mark.parametrize(
    ("name", "cascades", "events", "fields"),
    [
        ("pheme", 184, 33_282, {"marks"}),
        ("twitter1516", 1_433, 598_798, set()),
        ("seismic-large", 489, 2_085_492, {"marks"}),
        ("auspol.csv", 3_333, 10_504, {"marks"}),
        ("hagelloch.csv", 1, 188, {"recoveries", "users"}),
        ("tweets-v1.jsonl.gz", 312, 359, {"marks", "users"}),
    ],
)
def test_the_real_samples_read_without_a_note(shared, name, cascades, events, fields):
    read = read_cascades(shared / "data" / name)
    assert (len(read), len(read.times)) == (cascades, events)
    assert {f for f in ("marks", "recoveries", "users") if getattr(read, f) is not None} == fields
