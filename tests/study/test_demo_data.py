import numpy as np
import pytest

from hawkesn.errors import InputError
from hawkesn.study.bots.table import bot_shares
from hawkesn.study.datasets.simulated import simulated_cascades, with_bots

RANGES = {"branching_factor": [1.5, 2], "theta": [0.001, 0.002], "rho": [0.1, 0.2], "N": [40, 60]}


def test_cascades_look_like_retweets_and_do_not_depend_on_how_many_are_asked_for():
    few, many = (simulated_cascades({"mEXPN": RANGES}, count, 20, 1, "a") for count in (3, 30))
    assert np.array_equal(few.times, many[:3].times)
    assert 20 <= many.sizes.min() <= many.sizes.max() <= 60
    assert (many.times % 1 == 0).all()
    assert many.marks.mean() > 5 * np.median(many.marks)
    shares = bot_shares(*with_bots(many, 1, "a"), 0.6)
    assert shares.min() < 0.1 < 0.9 < shares.max()


def test_a_size_that_the_model_cannot_reach_is_refused():
    with pytest.raises(InputError, match="change min_size"):
        simulated_cascades({"mEXPN": RANGES}, 1, 100, 1, "a")
