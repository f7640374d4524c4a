"""An export that trains itself. All data here are simulated."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hawkesn
from benchmarks.forecasts import covered, interval_scores
from hawkesn import Cascade, InputError, forecast
from hawkesn.cascade import as_cascades

pytestmark = pytest.mark.filterwarnings("ignore::hawkesn.errors.FitWarning")

NOW, LIFE = 40, 10
MIDNIGHT = pd.Timestamp("2024-05-01")


def ballots(count, last_birth=NOW):
    """Each grows steadily for its life, and then stops. The prior expects neither."""
    rng = np.random.default_rng(0)
    lags = (rng.uniform(0, LIFE, rng.poisson(rng.lognormal(3.5, 0.5))) for _ in range(count))
    born = (rng.uniform(0, last_birth) + np.append(0, own) for own in lags)
    return as_cascades([Cascade(times.round(4), start=0) for times in born])


def dated(export):
    events = export.to_frame()
    moments = MIDNIGHT + pd.to_timedelta(events["time"].to_numpy(), "h").round("ms")
    return pd.DataFrame({"cascade": events["cascade"].to_numpy(), "time": moments})


def ages(export):
    return NOW - export.times[export.offsets[:-1]]


@pytest.mark.parametrize("horizon", [NOW + 5, math.inf])
def test_live_cascades_are_calibrated_and_beat_the_prior(horizon):
    export = ballots(500)
    live = ages(export) < 8
    sizes = export.until(horizon).sizes[live]
    own = forecast(export, NOW, horizon=horizon, train="self", cores=2)[live]
    prior = forecast(export, NOW, horizon=horizon)[live]
    assert (own["method"] == "trained").all() and 0.72 <= covered(own, sizes).mean() <= 0.93
    assert interval_scores(own, sizes).mean() < 0.7 * interval_scores(prior, sizes).mean()


def test_nothing_after_until_plays_any_part():
    export = ballots(80, last_birth=NOW + 10)
    begun = export.take(ages(export) >= 0)
    changed = replace(begun, times=np.where(begun.times > NOW, 3 * begun.times, begun.times))
    with pytest.warns(hawkesn.InputWarning, match="of the 80 cascades began after `until`"):
        table = forecast(export, NOW, horizon=NOW + 5, train="self")
    for other in (changed, begun.until(NOW)):
        assert forecast(other, NOW, horizon=NOW + 5, train="self", cores=2).equals(table)


def test_a_row_with_too_little_history_is_the_priors_and_says_so():
    export = ballots(60)
    own, prior = (forecast(export, NOW, horizon=NOW + 5, train=one) for one in ("self", None))
    lacking = (ages(export) >= ages(export)[:, None] + 5).sum(axis=1) < 20
    assert 0 < lacking.sum() < 60
    assert own["status"].tolist() == np.where(lacking, "too_little_history", "ok").tolist()
    assert own["method"].tolist() == np.where(lacking, "prior", "trained").tolist()
    assert own["upper"][lacking].equals(prior["upper"][lacking])


def test_no_final_size_is_learned_from_cascades_that_still_grow():
    export = ballots(100, last_birth=8).until(8)
    assert set(forecast(export, train="self")["status"]) == {"too_little_history"}


def test_dates_need_no_start_and_end_at_their_last_event():
    export = ballots(70).until(NOW)
    events, last = dated(export), export.times.max()
    by_date = forecast(events, horizon=MIDNIGHT + pd.Timedelta(hours=45), train="self")
    by_number = forecast(export, last, horizon=45, train="self")
    assert by_date["observed"].tolist() == export.sizes.tolist()
    assert by_date["method"].equals(by_number["method"])
    assert by_date["median"].tolist() == pytest.approx(by_number["median"].tolist(), rel=0.2, abs=2)


def test_a_cascade_that_is_past_the_age_asked_for_gives_its_size_then():
    export = ballots(70).until(NOW)
    cascades = hawkesn.read_cascades(dated(export))
    table = forecast(cascades, horizon="6h", train="self")
    past = (table["method"] == "observed").to_numpy()
    assert past.tolist() == (ages(export) - (NOW - export.times.max()) >= 6).tolist()
    for column in ("observed", "lower", "upper"):
        assert table[column][past].tolist() == cascades.until("6h").sizes[past].tolist()


def test_the_last_event_may_begin_a_cascade():
    export = as_cascades([*ballots(60).until(NOW), Cascade([NOW], start=0, name="new")])
    row = forecast(dated(export), horizon="5h", train="self").iloc[-1]
    assert row["method"] == "trained" and 1 == row["observed"] < row["lower"] < row["upper"] < 100


@pytest.mark.parametrize(
    ("cascades", "until", "message"),
    [
        ([Cascade([0, 1])] * 30, 1, "on one clock.*give `start`"),
        (dated(ballots(5)), "1h", "`until` as a date, such as 2024-05"),
        (ballots(5), 1e-6, "no cascade had begun"),
        (ballots(5), NOW + 100, "`horizon` counts from the start"),
    ],
)
def test_what_is_no_export_is_refused(cascades, until, message):
    with pytest.raises(InputError, match=message):
        forecast(cascades, until, horizon=NOW + 5, train="self")
