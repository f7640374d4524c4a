"""Verdicts follow the fits: made to agree with the paper they hold, and made not to they fail."""

import numpy as np
import pandas as pd
import pytest

from hawkesn.study.best_fit import claims as best_fit
from hawkesn.study.bots import claims as bots
from hawkesn.study.findings.table import findings
from hawkesn.study.fits.shard import TESTS
from hawkesn.study.goodness_of_fit import claims as goodness_of_fit
from hawkesn.study.holdout import claims as holdout
from hawkesn.study.shared.verdicts import FAILS, HOLDS, MIXED, NOT_TESTABLE, UNCLEAR, findings_frame

MODELS = ["EXP", "EXPN", "PL", "PLN", "QEXP", "QEXPN", "SI"]
COUNT = 2000
PLACE = np.arange(COUNT)


def share(percent):
    return (percent > PLACE % 100).astype(float)


def each(values):
    return {model: np.broadcast_to(one, COUNT) for model, one in zip(MODELS, values, strict=True)}


@pytest.fixture
def as_the_paper_says(fits_of):
    # 27% are unlike, and EXPN wins three in five of those. Of the rest it wins the large ones.
    unlike, large = PLACE % 100 < 27, PLACE >= COUNT / 2
    lead = np.where(unlike, np.where(PLACE // 100 % 5 < 3, 0.1, -0.1), np.where(large, 0.01, -0.01))
    scores = each([6, 5, 2, 1, 4, 3, 9])
    fits = fits_of(
        MODELS,
        size=50 + PLACE // 2,
        duration=COUNT - PLACE,
        ks_distance=each([0.2, 0.2 - lead, *[0.2] * 5]),
        ks_pass=each(map(share, [80, 80, 90, 70, 60, 80, 10])),
        ed_pass=share(95),
        lb_pass=share(98),
        holdout=scores,
        holdout_told=scores,
        holdout_averaged=scores,
    )
    return fits.assign(**{f"{test}_spread": fits[test] for test in TESTS})


def fit_claims(fits, shares=None, dataset="real", literal_only=True):
    settings = 0, dataset, literal_only
    judged = [study.judged(fits, *settings) for study in (goodness_of_fit, best_fit)]
    judged.append(holdout.judged(fits[fits["size"] < 60], *settings))
    return findings_frame(*judged, bots.judged(fits, shares, *settings))


def whole_claims(parts):
    return findings(parts, {"real"}).query("scope == 'overall'").set_index("claim").loc[2:6]


def verdicts(fits, bot_share=1.0):
    shares = None if bot_share is None else pd.Series(bot_share, index=fits["cascade"].unique())
    return whole_claims(fit_claims(fits, shares))["verdict"].to_dict()


def test_fits_that_agree_with_the_paper_make_its_claims_hold(as_the_paper_says):
    assert verdicts(as_the_paper_says) == dict.fromkeys(range(2, 7), HOLDS)


@pytest.mark.parametrize(
    ("claim", "change", "verdict"),
    [
        (2, "lb_pass = 0.5", MIXED),
        (3, "ks_pass = ks_pass * (model != 'QEXPN')", MIXED),
        (4, "ks_distance = 0.4 - ks_distance", FAILS),
        (5, "ks_distance = 0.2 + (ks_distance - 0.2) / 4", FAILS),
        (6, "holdout = holdout + 2 * (model == 'EXPN')", MIXED),
        (6, "holdout = -holdout", FAILS),
    ],
)
def test_a_claim_fails_only_if_nothing_in_it_holds(as_the_paper_says, claim, change, verdict):
    assert verdicts(as_the_paper_says.eval(change, engine="python"))[claim] == verdict


def test_a_claim_with_an_untested_part_does_not_hold(as_the_paper_says):
    assert verdicts(as_the_paper_says, bot_share=None)[5] == UNCLEAR


def test_a_claim_about_models_that_were_not_fitted_is_not_testable(as_the_paper_says):
    found = verdicts(as_the_paper_says.query("model in ['EXPN', 'PL']"))
    assert found == {2: NOT_TESTABLE, 3: NOT_TESTABLE, 4: HOLDS, 5: HOLDS, 6: NOT_TESTABLE}


def test_rows_from_simulated_data_say_so(as_the_paper_says):
    judged = [best_fit.judged(as_the_paper_says, 0, name) for name in ("real", "demo")]
    table = findings(findings_frame(*judged), {"real"}).query("claim == 4")
    origins = dict(zip(table["dataset"], table["origin"], strict=True))
    assert origins == {"all": "observed and simulated", "real": "observed", "demo": "simulated"}


def test_a_choice_changes_the_claims_that_read_it_and_no_other(as_the_paper_says):
    fits = as_the_paper_says.eval("lb_pass_spread = 0.5").eval("holdout_told = -holdout")
    found = whole_claims(fit_claims(fits, literal_only=False))
    assert found.loc[2, "changed_by"] == "times: spread (mixed)"
    assert found.loc[6, "changed_by"] == "holdout view: told N (fails)"
    assert found.loc[[2, 4, 5, 6], "survives"].tolist() == ["no", "yes", "yes", "no"]


def test_a_further_model_moves_no_finding(as_the_paper_says):
    fits = as_the_paper_says[as_the_paper_says["size"] < 80]
    further = fits.query("model == 'EXP'").assign(model="LINEAR", holdout=np.inf, ks_pass=0.0)
    both = pd.concat([fits, further])
    pd.testing.assert_frame_equal(*(fit_claims(one, literal_only=False) for one in (both, fits)))
