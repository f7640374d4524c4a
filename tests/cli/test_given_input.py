"""What the command reads of history, imported cases and magnitudes."""

from pathlib import Path

import pytest

from hawkesn import InputError
from hawkesn.cli.inputs import Reader

QUAKES = "time,magnitude,followers\n0,3,900\n1,-1,5\n2.5,2,7\n4,1,3\n7,2,1\n8,2,1\n9.5,2,4\n"


@pytest.fixture
def quakes(tmp_path):
    (path := tmp_path / "quakes.csv").write_text(QUAKES)
    return path


def test_etas_gets_the_magnitudes_and_other_models_the_followers(quakes):
    assert Reader().cascades(quakes, ["ETAS"]).marks[:3].tolist() == [3, -1, 2]
    assert Reader().cascades(quakes, ["mPL"]).marks[:3].tolist() == [900, 5, 7]


@pytest.mark.parametrize(
    ("column", "cause"), [("magnitude=", "1 to 900"), ("followers=", "no column of them")]
)
def test_etas_without_magnitudes_is_refused(quakes, column, cause):
    with pytest.raises(InputError, match=f"ETAS needs magnitudes.*{cause}.*magnitude=NAME"):
        Reader(column=[column]).cascades(quakes, ["ETAS"])


def test_small_events_are_left_out_and_counted(command, quakes):
    outcome = command("fit", quakes, "-m EXP --min-magnitude 2")
    assert outcome.table["events"][0] == 5
    assert "left out 2 of 7 events" in outcome.err


def test_given_events_are_counted_in_what_was_read(command, capsys):
    Path("cases.csv").write_text("day,local,imported\n0,0,2\n1,3,0\n2,1,1\n")
    Reader(start="1").cascades(Path("cases.csv"), ["EXP"])
    assert "7 events (2 before --start, 3 imported)" in capsys.readouterr().err
