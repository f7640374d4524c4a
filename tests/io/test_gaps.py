"""Gaps, rows that are dropped on request, and files that were cut off."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

from hawkesn import FitWarning, InputError, fit, read_cascades

pytestmark = pytest.mark.usefixtures("notes")


def test_a_gap_in_the_followers_gets_the_median_and_is_told_to_a_marked_model(saved):
    cascades = read_cascades(saved("time,followers\n0,10\n1,\n2,30\n3,900\n"))
    assert cascades.marks.tolist() == [10, 30, 30, 900]
    assert "1 of 4 events" in cascades.reading.on_marks
    with warnings.catch_warnings(action="ignore", category=FitWarning):
        assert "filled_marks" in fit(cascades, "mEXP").advice_codes
        assert "filled_marks" not in fit(cascades, "EXP").advice_codes


@pytest.mark.parametrize(
    ("text", "lacking"),
    [
        ("time,mag\n0,big\n2,small\n", "marks"),
        ("time,recovered\n0,yes\n2,no\n", "recoveries"),
        ("time,recovered\n0,1\n2,0\n", "recoveries"),
    ],
)
def test_a_column_that_only_looks_like_a_role_refuses_nothing(saved, notes, text, lacking):
    cascades = read_cascades(saved(text))
    assert (cascades.times.tolist(), getattr(cascades, lacking)) == ([0, 2], None)
    assert notes()


@pytest.mark.parametrize(
    "text",
    [
        "case,day\na,0\nb,NA\nc,2\n",
        "case,day\na,0\nb,unknown\nc,2\n",
        "case,date\na,2024-02-28\nb,2024-02-31\nc,2024-03-01\n",
        "cascade,day\na,0\n,1\na,2\n",
        "day,recovered\n0,4\n1,0.5\n2,4\n",
        "case,day\na,0\nb,1,1\nc,2\n",
        '{"day": 0}\n{"day": 1, "te\n{"day": 2}\n',
    ],
)
def test_a_bad_row_is_refused_or_on_request_dropped_and_counted(saved, notes, text):
    with pytest.raises(InputError, match=r"row [23].*`drop_rows=True`"):
        read_cascades(saved(text))
    cascades = read_cascades(saved(text), drop_rows=True, time_unit="d")
    assert (cascades.times.tolist(), cascades.reading.dropped) == ([0, 2], 1)
    assert "Dropped" in notes()


def test_an_ambiguous_date_is_never_dropped(saved):
    with pytest.raises(InputError, match="ambiguous"):
        read_cascades(saved("date\n2024-03-01\n3/4/24\n"), drop_rows=True)


def test_dropped_rows_keep_an_index_in_step(saved):
    index = saved("start,end\n1,3\n4,5\n", "index.csv")
    data = saved("time,user\n0,a\nNA,b\n2,c\n0,d\n7,e\n")
    assert read_cascades(data, index, drop_rows=True).durations.tolist() == [2, 7]
    with pytest.raises(InputError, match="would shift the rows"):
        read_cascades(saved("time,user\n0,a\n1\n2,c\n0,d\n7,e\n9,f\n"), index, drop_rows=True)


def test_a_value_can_be_named_as_missing(notes):
    frame = pd.DataFrame({"onset": [0, 1, 0, 0, 3, 0, 0, 4], "recovered": [0, 2, 0, 0, 0, 0, 0, 6]})
    read_cascades(frame[["onset"]])
    assert "set `missing=0`" in notes()
    outbreak = read_cascades(frame, missing=0)
    assert (outbreak.times.tolist(), outbreak.reading.dropped) == ([0, 2, 3], 5)
    assert outbreak.recoveries.tolist() == [1, np.inf, 5]


@pytest.mark.parametrize(
    "text",
    [
        '{"time": 0}\n{"time": 30}\n{"time": 40, "text": "he',
        "time,user\n0,a\n30,b\n40",
        'time,user\n0,a\n30,b\n40,"c',
        "2 1.5\n0 5\n30 6\n40",
        "['ROOT', 'ROOT', '0.0']->['1', '1', '0.0']\n['1', '1', '0.0']->['2', '1', '0.5']\n['1', '",
        "1\t5\t1464710400\t2\t5:0 5/6:30\n2\t5\t1464710400\t3\t5:0 5/",
    ],
)
def test_a_last_line_that_is_cut_off_is_passed_over_aloud(saved, notes, text):
    assert read_cascades(saved(text)).times.tolist() == [0, 30]
    assert "the last, is cut off" in notes()


def test_formulas_with_no_stored_value_are_refused(saved):
    book = Workbook()
    for row in (["time", "recovered"], [0, "=A2+3"], [1, "=A3+3"]):
        book.active.append(row)
    book.save(file := io.BytesIO())
    with pytest.raises(InputError, match="'recovered' holds formulas with no stored value"):
        read_cascades(saved(file.getvalue()))
