"""The magnitudes of earthquakes, as marks."""

import json

import numpy as np
import pandas as pd
import pytest

from hawkesn import Cascade, InputError, read_cascades
from hawkesn.cascade import has_followers
from hawkesn.io.json_cascades import cascades_from_json, cascades_to_json
from hawkesn.model import parse_model
from hawkesn.study.shared.storage import write_cascades

pytestmark = pytest.mark.usefixtures("notes")
TIMES, SIZES = [0, 0.5, 2, 7], [-0.4, 2.3, 0.0, 4.1]
QUAKES = pd.DataFrame({"time": TIMES, "mag": SIZES})
PAIRS = list(zip(TIMES, SIZES, strict=True))
FEATURES = [{"properties": {"time": time, "mag": size}} for time, size in PAIRS]


@pytest.mark.parametrize(
    "text",
    [
        QUAKES.to_csv(index=False),
        QUAKES.to_csv(index=False, sep=";", decimal=","),
        QUAKES.rename(columns={"mag": "Magnitude"}).to_csv(index=False, sep="|"),
        json.dumps({"features": FEATURES}),
        "".join(f"8 47 2020 1 {day} {size} 5 1 0\n" for day, size in enumerate(SIZES, 1)),
        "地震の発生日,地震の発生時刻,\uff2d\n"
        + "".join(f"2020/01/2{day},01:00:00.0,{size}\n" for day, size in enumerate(SIZES)),
    ],
)
def test_a_catalogues_magnitudes_are_its_marks(tmp_path, text):
    (path := tmp_path / "quakes.txt").write_text(text, encoding="utf-8")
    found = read_cascades(path)
    assert (found.marks.tolist(), has_followers(found)) == (SIZES, False)


@pytest.mark.parametrize(
    ("columns", "marks"),
    [
        (None, [5, 6, 7, 8]),
        ({"magnitude": "ML"}, SIZES),
        ({"followers": "weight"}, [1, 2, 3, 4]),
        ({"followers": None}, None),
        ({"magnitude": None}, None),
    ],
)
def test_columns_choose_the_marks(columns, marks):
    table = {"time": TIMES, "magnitude": [5, 6, 7, 8], "ML": SIZES, "weight": [1, 2, 3, 4]}
    found = read_cascades(pd.DataFrame(table), columns=columns).marks
    assert (None if found is None else found.tolist()) == marks


def test_followers_stay_the_marks_beside_magnitudes_that_are_not_asked_for():
    table = QUAKES.assign(followers=[1, 2, 3, 4])
    assert read_cascades(table).marks.tolist() == [1, 2, 3, 4]
    named = read_cascades(table, columns={"followers": "followers"}, min_magnitude=2)
    assert named.marks.tolist() == [2, 4]
    with pytest.raises(InputError, match="one mark"):
        read_cascades(table, columns={"followers": "followers", "magnitude": "mag"})


@pytest.mark.parametrize("kind", ["float64", "float32"])
@pytest.mark.parametrize("own", [False, True])
def test_small_events_go_before_the_clock_is_set(notes, kind, own):
    table = QUAKES.astype({"mag": kind})
    found = read_cascades(read_cascades(table).to_frame() if own else table, min_magnitude=2.3)
    assert (found.times.tolist(), found.reading.dropped) == ([0, 6.5], 2)
    assert "left out 2 of 4 events for a magnitude below 2.3" in notes()


@pytest.mark.parametrize(
    ("table", "least", "message"),
    [
        (QUAKES, 5, "no event of `min_magnitude`"),
        (QUAKES, np.nan, "must be a finite number"),
        (QUAKES.assign(mag="x"), 1, "is not a magnitude"),
        (pd.DataFrame({"time": TIMES, "followers": 3}), 1, "needs magnitudes"),
        (pd.DataFrame({"day": [0, 1], "new_cases": 3, "mag": 2}), 1, "needs magnitudes"),
    ],
)
def test_a_threshold_that_cannot_apply_is_refused(table, least, message):
    with pytest.raises(InputError, match=message):
        read_cascades(table, min_magnitude=least)


@pytest.mark.parametrize("title", ["mag", "magnitude"])
def test_etas_takes_no_filled_magnitude(notes, title):
    table, etas = pd.DataFrame({"time": TIMES, title: [3.5, None, 2, 3]}), parse_model("ETAS")
    with pytest.raises(InputError, match=r"1 of 4 events were missing.*`min_magnitude`"):
        etas.log_marks(read_cascades(table))
    assert etas.log_marks(read_cascades(table, min_magnitude=0)).tolist() == [1.5, 0, 1]
    assert "1 for having none" in notes()


def test_negative_magnitudes_are_kept_by_all_that_holds_cascades(tmp_path):
    quakes = read_cascades(QUAKES.assign(mag=[-1, 0, 2, 3]))
    write_cascades(quakes, path := tmp_path / "stored.parquet")
    saved = cascades_from_json(cascades_to_json(quakes))
    for again in (read_cascades(quakes.to_frame()), read_cascades(path), saved):
        assert again.marks.tolist() == [-1, 0, 2, 3]
    with pytest.raises(InputError, match="add a constant"):
        Cascade(TIMES, SIZES)
