"""A place name, or another idle word, in a title never changes the events."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hawkesn import InputError, read_cascades

pytestmark = pytest.mark.usefixtures("notes")

WORDS = ["new_york", "New Zealand", "newcastle", "papua_new_guinea", "cumbria", "Cumberland"]
WORDS += ["documented", "peru", "emirates", "dayton", "second_wave", "renewed", "totalitarian"]
TITLES = st.tuples(st.sampled_from(WORDS), st.sampled_from(["{0}_{1}", "{1}_{0}", "{1} ({0})"]))
RISING, FALLING = np.arange(1, 9), np.array([1, 3, 9, 12, 6, 2, 4, 1])


def outcome(table, **options):
    try:
        return read_cascades(pd.DataFrame(table), **options).times.tolist()
    except InputError:
        return "a question"


@given(
    TITLES,
    st.sampled_from(["cases", "new_cases", "total_cases", "cumulative_cases", "daily_cases"]),
    st.sampled_from([RISING, FALLING, FALLING.cumsum()]),
)
def test_it_does_not_make_counts_new_or_cumulative(extra, title, counts):
    plain = outcome({"day": range(8), title: counts})
    assert outcome({"day": range(8), extra[1].format(extra[0], title): counts}) == plain


@given(TITLES, st.sampled_from(["time", "days", "elapsed_hours", "onset_day"]))
def test_it_does_not_give_a_unit(extra, title):
    longer = extra[1].format(extra[0], title)
    found = [
        outcome({own: [0, 1.5, 4]}, columns={"time": own}, time_unit="min")
        for own in (title, longer)
    ]
    assert found[0] == found[1]


@given(st.lists(st.sampled_from(WORDS), min_size=2, max_size=2, unique=True))
def test_it_does_not_choose_among_columns(places):
    table = {"day": range(8)} | {f"cases_{place}": FALLING for place in places}
    assert outcome(table) == "a question"
