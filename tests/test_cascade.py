import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hawkesn import Cascade, InputError
from hawkesn.cascade import as_cascades

many = st.lists(st.lists(st.integers(0, 30), min_size=1, max_size=8), min_size=1, max_size=6)


def test_events_are_sorted_with_their_columns_and_start_at_zero():
    cascade = Cascade([15, 10, 15, 12], [1, 2, 3, 4], [20, 11, np.nan, 13], users=list("abcd"))
    assert cascade.times.tolist() == [0, 2, 5, 5]
    assert cascade.marks.tolist() == [2, 4, 1, 3]
    assert cascade.recoveries.tolist() == [1, 3, 10, np.inf]
    assert cascade.users.tolist() == list("bdac")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([],), "at least one event"),
        (([0, np.nan],), "event 2, nan, is not a finite"),
        (([0, "soon"],), "times must be numbers"),
        (([[0, 1]],), "flat list"),
        ((np.array(["2020-01-01"], dtype="datetime64[s]"),), "read_cascades"),
        (([0, 1], [3]), "2 times but 1 marks"),
        (([0, 1], [3, -1]), "event 2, -1, is negative"),
        (([0, 2], None, [1, 1]), "before the infection"),
    ],
)
def test_bad_events_are_refused_with_the_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        Cascade(*arguments)


def test_plain_times_are_not_mistaken_for_cascades():
    with pytest.raises(InputError, match=r"wrap event times in hawkesn\.Cascade"):
        as_cascades([0, 1, 2])


@given(many, st.integers(0, 30), st.integers(1, 9))
def test_flat_cuts_equal_cuts_of_each_cascade(lists, until, count):
    each = [Cascade(times, times) for times in lists]
    flat = as_cascades(each)
    for one, early, first in zip(each, flat.until(until), flat.first(count), strict=True):
        assert early.marks.tolist() == one.marks[one.times <= until].tolist()
        assert first.times.tolist() == one.times[:count].tolist()
    assert [name for chunk in flat.chunks(count) for name in chunk.names] == list(flat.names)
    assert flat[::-1][0].times.tolist() == flat[-1].times.tolist() == each[-1].times.tolist()
