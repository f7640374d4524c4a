import gzip
import random
import re

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from hawkesn import InputError, read_cascades
from hawkesn.io import limits
from hawkesn.io.files import text as decoding

HEADER = "cascade,time,followers\n"


@pytest.mark.parametrize("block", [30, 1000])
@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a,soon,5", "row 5, column 'time': 'soon' is not a number or a date-time"),
        ("a,,5", "row 5, column 'time': the empty cell leaves a gap where a time is needed"),
        ("a,NaN,5", "row 5, column 'time': 'NaN' leaves a gap"),
        ("a,1e999,5", "row 5, column 'time': '1e999' is not a finite time"),
        ("a,10²,5", "row 5, column 'time': '10²' is not a number"),
        ('a,"2,5",5', "row 5, column 'time': '2,5' does not go with the decimal mark '.'"),
        ("a,2,-5", "row 5, column 'followers': '-5' is a negative number of followers"),
        ("a,2,1.2K", "row 5, column 'followers': '1.2K' is not a number of followers"),
        (",2,5", "row 5, column 'cascade': the empty cell leaves a gap"),
        ("a,2", "row 5: 'a,2' has only 2 of the header's 3 cells"),
        ("a,2,1,200", "row 5: 'a,2,1,200' has 4 cells, and the header 3"),
        ('a,2,"5\na,3,5', "row 5: a quotation mark is misplaced or never closed"),
    ],
)
def test_a_message_has_file_row_value_and_cause(saved, monkeypatch, block, row, message):
    monkeypatch.setattr(decoding, "BLOCK_CHARACTERS", block)
    path = saved(f"{HEADER}a,0,5\n\na,1.5,5\n{row}\n")
    with pytest.raises(InputError) as caught:
        read_cascades(path)
    assert str(caught.value).startswith(f"{path}, {message}")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (HEADER, "has a header but no rows"),
        ("who,when\na,1\n", "has no time column. Its columns are 'who', 'when'"),
        ("0,5\n1,7\n", "has no time column.*Give it a header"),
        ("time,Time\n1,2\n", "two columns called 'time'"),
        ("time,note\n0,\n,lost\n", "row 3.*gap"),
        ("infected,recovered\n3,2\n", "'2' is a recovery that comes before the infection"),
        ("infected,recovered\n2024-01-01,2\n", "'2' is a number, but a time is a date"),
        ("<!DOCTYPE html><p>Sign in", "is an HTML page"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "save it as .xlsx"),
        (bytes(range(256)), "is not text, Parquet or an .xlsx workbook"),
        (b"PAR1 and no more", "cut off or damaged"),
        (b"PK\x03\x04 and no more", "cut off or damaged"),
        (gzip.compress(b"time\n" + b"1\n" * 999)[:-9], "cut off or damaged"),
        ('{"time": 1}\n{"time": \n{"time": 2}\n{"time": 3}\n', "row 2: .* is not valid JSON"),
        ('[{"time": 1},\n', "cut off"),
    ],
)
def test_a_file_that_is_no_table_of_events_is_named(saved, content, cause):
    with pytest.raises(InputError, match=f"events.csv.*{cause}"):
        read_cascades(saved(content))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": {"when": "time"}}, "no role 'when': the roles are cascade, time, followers"),
        ({"columns": {"time": None}}, "cannot be ignored"),
        ({"columns": {"followers": "fans"}}, "has no column 'fans'"),
        ({"columns": ["time"]}, "must map roles"),
        ({"encoding": "klingon"}, "unknown encoding"),
        ({"decimal": ";"}, "`decimal` must be"),
        ({"date_format": "dd/mm"}, "must be day-first"),
        ({"date_format": "%Q"}, "date format '%Q'"),
        ({"index": "nowhere.csv"}, "nowhere.csv does not exist"),
        ({"index": [1, 2]}, "expected a path or a DataFrame"),
    ],
)
def test_bad_options_are_explained(saved, options, cause):
    with pytest.raises(InputError, match=cause):
        read_cascades(saved(HEADER + "a,0,5\n"), **options)


@pytest.mark.parametrize("form", ["csv", "irregular", "parquet", "json", "frame"])
def test_the_limit_on_rows_holds_for_every_format(saved, monkeypatch, form):
    frame = pd.DataFrame({"time": range(10)})
    content = {
        "csv": frame.to_csv(),
        "irregular": frame.to_csv().replace("\n3,3", "\n3,3,"),
        "parquet": frame.to_parquet(),
        "json": frame.to_json(orient="records"),
    }
    source = saved(content[form]) if form in content else frame
    monkeypatch.setattr(limits, "MOST_ROWS", 10)
    assert len(read_cascades(source).times) == 10
    monkeypatch.setattr(limits, "MOST_ROWS", 9)
    with pytest.raises(InputError, match="over 9 rows, which is the limit"):
        read_cascades(source)


def test_the_limits_on_bytes_hold_before_and_after_unpacking(saved, monkeypatch):
    text = b"time\n" + b"1\n" * 1000
    monkeypatch.setattr(limits, "MOST_BYTES", 1000)
    for content in (text, gzip.compress(text)):
        with pytest.raises(InputError, match="over 1,000 bytes"):
            read_cascades(saved(content))
    monkeypatch.setattr(limits, "MOST_HELD_BYTES", 100)
    monkeypatch.setattr(decoding, "BLOCK_CHARACTERS", 10)
    with pytest.raises(InputError, match=r"a line of .* over 100 bytes"):
        read_cascades(saved("time" * 100))


PIECES = [*',;\t"\n\n .-:/01e{}[]\0é', "time", "12", "2024-01-05", "10:30", "NA", "\udcff"]
STARTS = ["", HEADER, "time\n", "time;recovered\n", "date,time\n", '{"time":', '{"id_str":']


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(STARTS), st.lists(st.sampled_from(PIECES), max_size=12))
def test_any_text_gives_sound_cascades_or_an_input_error(saved, start, pieces):
    path = saved((start + "".join(pieces)).encode(errors="surrogateescape"))
    try:
        cascades = read_cascades(path)
    except InputError as error:
        assert str(path) in str(error)
    else:
        assert all(c.times[0] == 0 and list(c.times) == sorted(c.times) for c in cascades)


@pytest.mark.parametrize("opening", ["[", '{"a":', "[1,", '{"time": 1, "a": ['])
def test_deep_nesting_is_refused(saved, opening):
    with pytest.raises(InputError, match="nested over 200 levels"):
        read_cascades(saved(opening * 200_000))


@pytest.mark.parametrize("start", [b"", b"GIF89a", b"\x89HDF", b"a,b,c\n" + b"x" * 600 + b"\n"])
def test_no_message_shows_the_bytes_of_a_binary_file(saved, start):
    path = saved(start + random.Random(0).randbytes(2000))
    with pytest.raises(InputError) as caught:
        read_cascades(path)
    assert re.fullmatch(r" is [\w ,.:]+", str(caught.value).removeprefix(str(path)), re.ASCII)
