import numpy as np
import pytest

from hawkesn import InputError
from hawkesn.study.bots.scores import read_bot_scores


def test_users_are_text_and_a_score_may_be_unknown(saved):
    text = "User ID;Bot score;Suspended\n007;0,25;no\n7;NA;TRUE\n007;0,25;0\n8;1;\n"
    scores = read_bot_scores(saved(text.encode("utf-16")))
    assert scores["user"].tolist() == ["007", "7", "8"]
    np.testing.assert_array_equal(scores["score"], [0.25, np.nan, 1])
    assert scores["suspended"].tolist() == [False, True, False]


def test_a_missing_suspended_column_is_told(saved):
    with pytest.warns(UserWarning, match="nobody counts as suspended"):
        assert not read_bot_scores(saved("user,score\na,0.5\n"))["suspended"].any()


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("b,4.5,no", "'4.5' is not a score from 0 to 1"),
        ("b,0.5,maybe", "'maybe' is not true or false"),
        (",0.5,no", "gap where a user is needed"),
        ("a,0.9,no", "'a' has other values in an earlier row"),
    ],
)
def test_a_bad_row_is_named(saved, row, cause):
    with pytest.raises(InputError, match=f"events.csv, row 3.*{cause}"):
        read_bot_scores(saved(f"user,score,suspended\na,0.1,no\n{row}\n"))
