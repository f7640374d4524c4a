from math import nan

import pandas as pd
import pytest

from hawkesn.cascade import Cascade, as_cascades
from hawkesn.errors import InputError
from hawkesn.study.bots.table import bot_shares, study

SCORES = pd.DataFrame(
    [("bot", 0.6, False), ("banned", nan, True), ("human", 0.59, False), ("private", nan, False)],
    columns=["user", "score", "suspended"],
)


def cascades_of(*users):
    many = [Cascade(range(len(own)), name=f"c{n}", users=own) for n, own in enumerate(users)]
    return as_cascades(many)


def test_the_share_of_bots_counts_each_judged_user_once():
    cascades = cascades_of(["bot", "bot", "banned", "human", "private", "new"], ["private", None])
    shares = bot_shares(cascades, SCORES, 0.6)
    assert shares["c0"] == pytest.approx(2 / 3)
    assert pd.isna(shares["c1"])


@pytest.mark.parametrize(
    ("cascades", "message"),
    [(as_cascades(Cascade([0, 1])), "no user column"), (cascades_of(["new"]), "none of the users")],
)
def test_scores_that_cannot_be_joined_are_refused(cascades, message):
    with pytest.raises(InputError, match=message):
        bot_shares(cascades, SCORES, 0.6)


def test_only_the_fitted_events_count_and_each_cascade_left_out_has_a_reason(fits_of):
    bots, half = ["bot", "banned", "human"], ["bot", "human", "banned"]
    cascades = cascades_of(bots, bots, half, bots, bots, ["new"] * 3)
    fits = fits_of(
        ["EXPN", "PL"],
        size=[3, 3, 3, 2500, 3, 3],
        events=[2] * 6,
        ks_distance={"EXPN": [0.1, 0.19, 0.3, 0.1, nan, 0.1], "PL": [0.2] * 6},
    )
    settings = {"threshold": 0.6, "size_limit": 2500, "distance_gap": 0.05, "bins": 2}
    table, shares, examples = study("a", fits, cascades, SCORES, pair=["EXPN", "PL"], **settings)
    counts = table[["cascades", "alike", "first_better", "second_better"]]
    assert counts[:2].to_numpy().tolist() == [[1, 0, 0, 1], [2, 1, 1, 0]]
    left_out = table[2:].set_index("group")["cascades"].to_dict()
    assert left_out == {"too large": 1, "no KS distance": 1, "no scored user": 1}
    assert shares["bot_share"][:3].tolist() == [1, 1, 0.5]
    assert examples["cascade"].tolist() == ["c0", "c0", "c2", "c2"]
