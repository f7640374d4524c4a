import errno
import os
from pathlib import Path

import pandas as pd
import pytest

IDS = ["9007199254740992", "9007199254740993", "007", "=1+1", "[red]a_b%", "東京"]
TIMES = [0, 1, 1.5, 2, 4, 4.5, 9, 20]


def test_ids_stay_text(command, plain_file):
    path = plain_file(dict.fromkeys(IDS, TIMES))
    assert list(command("fit", path, "-m EXP").table["cascade"]) == IDS
    shown = command("fit", path, "-m EXP", terminal=True).out
    assert [line.split()[0] for line in shown.splitlines()[4:10]] == IDS
    command("fit", path, "-m EXP -o fits.xlsx")
    assert list(pd.read_excel("fits.xlsx", dtype=object)["cascade"]) == IDS
    assert list(command("fit", path, "-m EXP --cascade 007").table["cascade"]) == ["007"]


def test_the_readers_options(command):
    text = "пост;когда;охват\nя;01/02/2020_10:00;1,5\nя;02/02/2020_10:00;2\n"
    Path("export.csv").write_bytes(text.encode("cp1251"))
    columns = "--column cascade=пост --column time=когда --column followers=охват"
    line = "fit export.csv -m mSI --encoding cp1251 --decimal , --date-format %d/%m/%Y_%H:%M"
    (row,) = command(line, columns).table.to_dict("records")
    assert (row["cascade"], row["until"]) == ("я", 86400)


def test_the_sheet_of_a_workbook(command):
    with pd.ExcelWriter("book.xlsx") as book:
        pd.DataFrame({"time": TIMES[:3]}).to_excel(book, sheet_name="old", index=False)
        pd.DataFrame({"time": TIMES}).to_excel(book, sheet_name="new", index=False)
    assert list(command("fit book.xlsx -m EXP --sheet new").table["events"]) == [8]


def test_a_file_holds_what_a_pipe_gets(command, retweets):
    written = command("fit", retweets, "-m EXP -o new/fits.csv")
    assert (written.status, written.out) == (0, "")
    assert Path("new/fits.csv").read_text() == command("fit", retweets, "-m EXP").out


@pytest.mark.parametrize(("line", "name"), [("fit -m EXP", "old.csv"), ("plot", "old.svg")])
def test_a_full_disk_leaves_the_old_file(command, retweets, monkeypatch, line, name):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    Path(name).write_text("precious")
    monkeypatch.setattr(os, "fsync", full)
    outcome = command(line, retweets, "-o", name)
    assert outcome.status != 0
    assert "the disk is full" in outcome.err
    assert {path.name: path.read_text() for path in Path().iterdir()} == {name: "precious"}


@pytest.mark.parametrize(
    "line",
    [
        "fit -m PLN,EXP",
        "fit -m EXPN --intervals",
        "fit -m EXPN --sir --intervals",
        "fit -m EXP,PL --joint",
        "fit -m EXP --by cascade --intervals",
        "compare",
        "compare --summary",
        "forecast --until 5",
    ],
)
def test_a_terminal_table_fits_80_columns_and_cuts_nothing(command, plain_file, line):
    name = "1234567890123456789"
    outcome = command(line, plain_file({name: TIMES, "lone": [0], "b": TIMES}), terminal=True)
    assert outcome.status == 0, outcome.err
    assert "─" in outcome.out
    assert max(map(len, outcome.out.splitlines())) <= 80
    assert "…" not in outcome.out
    assert "nan" not in outcome.out
    assert (name in outcome.out) == ("--summary" not in line and "--joint" not in line)


def test_a_long_table_says_how_much_is_shown(command, plain_file):
    path = plain_file({f"c{number}": TIMES for number in range(50)})
    shown = command("fit", path, "-m EXP", terminal=True).out
    assert "c11" in shown
    assert "c12" not in shown
    assert "The first 12 of 50 rows" in shown
