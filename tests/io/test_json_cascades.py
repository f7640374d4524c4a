"""Cascades as a section of a JSON file."""

import json

import numpy as np
import pytest
from any_cascades import any_cascades, assert_identical
from hypothesis import given

from hawkesn import Cascade, InputError
from hawkesn.cascade import as_cascades
from hawkesn.io.json_cascades import cascades_from_json, cascades_to_json

# As the first release of this format wrote it. It must always open.
SAVED = """{
  "unit": "d", "resolution": 1.0, "started": false, "zone": "Europe/London",
  "reading": {"format": "CSV", "roles": [["time", "onset"]], "dropped": 0, "moved": 0.0,
              "became_seconds": false, "on_marks": ""},
  "cascades": [
    {"name": "a", "times": [0.0, 2.0], "origin": "1666-06-18T00:01:15.000000Z", "capped": false,
     "marks": [1.0, 2.0], "recoveries": [3.0, null], "users": ["u", 7]},
    {"name": "b", "times": [0.0], "origin": "2024-03-05T00:00:00.000000Z", "capped": true,
     "marks": [1.0], "recoveries": [null], "users": [null]}
  ]
}"""


@given(any_cascades())
def test_every_field_comes_back_exactly_through_strict_json(cascades):
    text = json.dumps(cascades_to_json(cascades), allow_nan=False)
    assert_identical(cascades_from_json(json.loads(text)), cascades)


def test_the_first_format_opens():
    cascades = cascades_from_json(json.loads(SAVED))
    assert cascades.recoveries.tolist() == [3, np.inf, np.inf]
    assert cascades["a"].origin == np.datetime64("1666-06-18T00:01:15")
    assert cascades_to_json(cascades) == json.loads(SAVED)


def test_users_that_json_cannot_hold_become_plain():
    cascades = as_cascades(Cascade(range(4), users=[np.int64(7), np.nan, np.inf, 1j]))
    assert cascades_to_json(cascades)["cascades"][0]["users"] == [7, None, "inf", "1j"]


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("times", [], "cascade 1 has no event"),
        ("times", [0, -1], "not in rising order"),
        ("times", [1, 2], "begin at 1, not at 0"),
        ("times", [0, float("nan")], "only finite numbers"),
        ("times", [0, "2"], "only finite numbers"),
        ("times", [0, 10**400], "only finite numbers"),
        ("times", [[0, 2]], "only finite numbers"),
        ("times", None, "must be a list"),
        ("marks", [1], "2 times but 1 marks"),
        ("marks", [1, -1], "negative mark"),
        ("recoveries", [3], "2 times but 1 recoveries"),
        ("recoveries", [3, 1], "before its infection"),
        ("users", [[], []], "`users` of cascade 1 must be"),
        ("origin", "2024-02-30T00:00:00Z", "is not a date"),
        ("origin", "NaT", "is not a date"),
        ("mark", [1, 2], "unknown key `mark`"),
        ("unit", "fortnight", "not a unit of time"),
        ("unit", None, "origins, but no `unit`"),
        ("resolution", 0, "must be above 0"),
        ("started", "no", "must be true or false"),
        ("zone", "Europe", "not a time zone"),
        ("reading", {}, "lacks `format`"),
        ("cascades", [], "is empty"),
        ("cascades", [3], "must be an object"),
    ],
)
def test_damage_is_refused_with_the_cause(key, value, message):
    content = json.loads(SAVED)
    (content if key in content else content["cascades"][0])[key] = value
    with pytest.raises(InputError, match=message):
        cascades_from_json(content)


@pytest.mark.parametrize("key", json.loads(SAVED)["cascades"][1])
def test_a_key_that_one_cascade_lacks_is_refused(key):
    content = json.loads(SAVED)
    del content["cascades"][1][key]
    with pytest.raises(InputError, match=f"`{key}`"):
        cascades_from_json(content)
