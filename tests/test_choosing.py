"""Picking cascades by name, position or mask."""

import numpy as np
import pandas as pd
import pytest

from hawkesn import Cascade, InputError
from hawkesn.cascade import as_cascades

CASCADES = as_cascades([Cascade(range(size), name=name) for size, name in enumerate("cab", 1)])


@pytest.mark.parametrize(
    "key",
    [
        [True, False, True],
        np.array([True, False, True]),
        np.array([True, False, True], dtype=object),
        pd.Series([True, False, True]),
        pd.Series([True, False, True], dtype="boolean"),
        pd.Series([True, False, True], index=[5, 7, 9]),
        pd.Series([False, True, True], index=[1, 2, 0]),
        CASCADES.to_frame().groupby("cascade").size() != 2,
        ["c", "b"],
        np.array(["c", "b"]),
        pd.Series(["c", "b"]),
        [0, 2],
        [-3, -1],
        range(0, 3, 2),
    ],
)
def test_masks_names_and_positions_give_cascades(key):
    for chosen in (CASCADES[key], CASCADES.take(key)):
        assert (chosen.names.tolist(), chosen.times.tolist()) == (["c", "b"], [0, 0, 1, 2])


def test_a_name_gives_one_cascade():
    assert len(CASCADES["a"]) == len(CASCADES[np.int64(1)]) == len(CASCADES[-2]) == 2
    assert "a" in CASCADES and CASCADES[1] in CASCADES
    assert "z" not in CASCADES and Cascade([0, 5], name="a") not in CASCADES
    assert len(CASCADES[[]]) == len(CASCADES[[False] * 3]) == 0


@pytest.mark.parametrize(
    ("key", "error", "message"),
    [
        ("z", KeyError, "^no cascade is called 'z'. The names are 'c', 'a', 'b'$"),
        (["a", "z"], InputError, "no cascade is called 'z'"),
        ([True, False], InputError, "each of the 3 cascades, but has 2"),
        (pd.Series([True, None, True], dtype="boolean"), InputError, "no gaps"),
        (pd.Series(True, index=list("abz")), KeyError, "no cascade is called 'z'"),
        ([0.5], InputError, "whole-number position"),
        (["a", 0], InputError, "of one kind"),
        (True, TypeError, "not by True"),
        (3, IndexError, "none at position 3"),
    ],
)
def test_a_bad_choice_is_refused_with_the_cause(key, error, message):
    with pytest.raises(error, match=message):
        CASCADES[key]


def test_a_shared_name_is_ambiguous():
    with pytest.raises(InputError, match="2 cascades are called 'c'"):
        CASCADES[[0, 0]]["c"]
