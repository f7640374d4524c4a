"""One small table, saved in every way that people and their programs save it."""

import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

from hawkesn import InputError, read_cascades
from hawkesn.io.files import text as decoding

PLAIN = "cascade,time,followers\né,0,100000\né,1.5,1200\nb,0,3\nb,2500,40\n"
SEMICOLONS = PLAIN.replace(",", ";").replace(".", ",")
FRAME = pd.read_csv(io.StringIO(PLAIN))


def check(cascades):
    assert list(cascades.names) == ["é", "b"]
    assert cascades.sizes.tolist() == [2, 2]
    assert cascades.times.tolist() == [0, 1.5, 0, 2500]
    assert cascades.marks.tolist() == [100000, 1200, 3, 40]


def zipped(text):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("inner.csv", text)
    return packed.getvalue()


FORMS = {
    "plain": PLAIN,
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", "|"),
    "spaces": PLAIN.replace(",", "  "),
    "space after comma": PLAIN.replace(",", ", ").replace(" 1200", ' "1,200"'),
    "decimal commas": SEMICOLONS,
    "thousands points": SEMICOLONS.replace("1200", "1.200").replace("2500", "2.500"),
    "thousands commas": PLAIN.replace("100000", '"100,000"').replace("2500", '"2,500"'),
    "thousands spaces": SEMICOLONS.replace("100000", "100\u202f000").replace("1200", "1 200"),
    "Swiss and Indian groups": PLAIN.replace("1200", "1'200").replace("100000", '"1,00,000"'),
    "exponents": PLAIN.replace("100000", "1e+05").replace("2500", "2.5E3"),
    "sep line": "sep=;\n" + SEMICOLONS,
    "Windows line ends": PLAIN.replace("\n", "\r\n"),
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN.rstrip(),
    "blank rows": "\n" + PLAIN.replace("\nb", "\n\n , ,\n  \nb") + ",,\n\n",
    "code fence": f"```csv\n{PLAIN}```\n",
    "separator at each end": PLAIN.replace("\n", ",\n"),
    "other names": PLAIN.replace("cascade,time,followers", "Cascade ID,TIME (s) ,followersCount"),
    "R write.csv": FRAME.set_axis(range(1, 5)).to_csv(quoting=2),
    "R write.table": FRAME.set_axis(range(1, 5)).to_csv(sep=" ", index_label=False),
    "line break in a note": FRAME.assign(note='one\n"two", three').to_csv(index=False),
    "decomposed accent": PLAIN.replace("é", "e\u0301", 1),
    "gzip": gzip.compress(PLAIN.encode()),
    "bzip2": bz2.compress(PLAIN.encode()),
    "xz": lzma.compress(PLAIN.encode()),
    "zip": zipped(PLAIN),
    "JSON lines": FRAME.to_json(orient="records", lines=True),
    "JSON array": FRAME.to_json(orient="records", indent=2),
    "Parquet": FRAME.to_parquet(),
    **{name: PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_the_same(saved, form):
    check(read_cascades(saved(FORMS[form])))


@pytest.mark.parametrize("form", FORMS)
def test_the_size_of_a_block_does_not_matter(saved, form, monkeypatch):
    monkeypatch.setattr(decoding, "BLOCK_CHARACTERS", 45)
    check(read_cascades(saved(FORMS[form])))


@pytest.mark.parametrize("above", ["Retweet time by user\n\n", "Date,2024-03-01\nBy,me\n", "# x\n"])
def test_a_title_is_passed_over_with_a_note(saved, above):
    with pytest.warns(UserWarning, match="passed over what stands above"):
        check(read_cascades(saved(above + PLAIN)))


def test_a_code_page_is_assumed_aloud_or_given(saved):
    with pytest.warns(UserWarning, match="row 2.*read as cp1252"):
        check(read_cascades(saved(PLAIN.encode("cp1252"))))
    russian = saved(PLAIN.replace("é", "я").encode("cp1251"))
    assert read_cascades(russian, encoding="cp1251").names[0] == "я"
    with pytest.raises(InputError, match="not in the encoding utf-8"):
        read_cascades(russian, encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "note", "time"),
    [
        ('cascade,time\na,0\na,"1,500"\n', "thousands", 1500),
        ("t;mark\n0;1\n1,500;1", "fraction", 1.5),
    ],
)
def test_a_comma_before_three_digits_follows_the_separator_aloud(saved, text, note, time):
    with pytest.warns(UserWarning, match=f"'1,500' was read as (a )?{note}"):
        assert read_cascades(saved(text)).times[1] == time


def test_the_decimal_option_settles_a_number(saved):
    path = saved("cascade;time\na;0\na;1.500\n")
    with pytest.raises(InputError, match=r"row 3.*'1\.500' may be a fraction or thousands"):
        read_cascades(path)
    assert read_cascades(path, decimal=".").times[1] == 1.5
    assert read_cascades(path, decimal=",").times[1] == 1500


def test_a_workbook_is_searched_for_its_table(tmp_path):
    book, path = Workbook(), tmp_path / "book.xlsx"
    book.active.append(["About this export"])
    sheet = book.create_sheet("events")
    for row in [["Retweets"], [], [None, *FRAME], *([None, *row] for row in FRAME.to_numpy())]:
        sheet.append(row)
    book.save(path)
    with pytest.warns(UserWarning, match="header is row 3|read the sheet 'events'"):
        check(read_cascades(path))
    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(InputError, match="'events', 'events Copy': choose one"):
        read_cascades(path)
    with pytest.warns(UserWarning, match="header is row 3"):
        check(read_cascades(path, sheet="events", decimal=","))


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.astype(str),
        FRAME.astype(object),
        FRAME.convert_dtypes(),
        FRAME.astype("category"),
        FRAME.set_index("cascade"),
        FRAME.reindex([0, 1, 9, 2, 3]),
    ],
)
def test_a_frame_is_read_and_left_as_it_was(frame):
    before = frame.copy(deep=True)
    cascades = read_cascades(frame)
    check(cascades)
    assert cascades.times.flags.writeable and cascades.offsets.dtype == np.int64
    pd.testing.assert_frame_equal(frame, before)


def test_columns_can_be_named_or_ignored(saved):
    path = saved(PLAIN.replace("cascade,time,followers", "Story,Wann,Reach"))
    check(read_cascades(path, columns={"cascade": "story", "time": "Wann", "followers": "Reach"}))
    merged = read_cascades(saved(PLAIN), columns={"cascade": None, "followers": None})
    assert merged.sizes.tolist() == [4] and merged.marks is None


def test_a_choice_between_two_columns_is_told(saved):
    with pytest.warns(UserWarning, match="took 'time' as the time column, not 't'"):
        assert read_cascades(saved("cascade,t,time\na,0,0\na,1,2\n")).times[1] == 2


def test_a_list_of_times_needs_no_header(saved):
    assert read_cascades(saved("3\n4.5\n10\n")).times.tolist() == [0, 1.5, 7]
    with pytest.warns(UserWarning, match="empty rows, the first of them row 3"):
        read_cascades(saved('time\n0\n""\n4\n'))
