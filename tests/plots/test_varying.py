"""Plots of rates that vary, given events and ETAS."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib import dates
from matplotlib.figure import Figure

import hawkesn
from hawkesn import Cascade, InputError, plots

LOCAL = [2, 1, 0, 3, 5, 0, 0, 9, 7, 6, 0, 4, 2, 1]
IMPORTED = [1, 0, 0, 2, 0, 1, 2, 0, 0, 1, 3, 0, 0, 0]
DAYS = pd.date_range("2024-03-01", periods=len(LOCAL))
ZONE = "America/New_York"


def counts(**options):
    table = pd.DataFrame({"date": DAYS, "local": LOCAL, "imported": IMPORTED})
    return hawkesn.read_cascades(table, time_unit="d", **options)


def heights(axes):
    return [[bar.get_height() for bar in bars] for bars in axes.containers]


def stream(first_day, days=14):
    """Four events an hour from 09:00 to 15:00 on the wall clock, and half of one otherwise."""
    rng = np.random.default_rng(days)
    hours = np.sort(rng.uniform(0, 24 * days, 4 * 24 * days))
    moments = pd.Timestamp(first_day, tz=ZONE) + pd.to_timedelta(hours, "h")
    busy = (moments.hour >= 9) & (moments.hour < 15)
    return Cascade(moments[busy | (rng.random(len(hours)) < 1 / 8)], time_unit="h")


def daily_fit():
    # Summer time begins within the first cycle.
    vary = {"mu": "daily", "kappa": [100]}
    return hawkesn.fit(stream("2024-03-09 17:00"), "EXP", vary=vary, fixed={"theta": 5})


def test_steps_are_drawn_on_their_dates_with_their_intervals():
    fit = hawkesn.fit(counts(), "EXP", vary={"kappa": "2024-03-09"}, fixed={"theta": 0.5})
    rates, below = plots.over_time(fit, 0.8).axes
    stairs, threshold = rates.lines
    wanted = dates.date2num(pd.to_datetime(["2024-03-01", "2024-03-09", "2024-03-15"]))
    assert stairs.get_xdata() == pytest.approx(wanted, abs=1e-6)
    assert stairs.get_drawstyle() == "steps-post"
    table = fit.over_time([3, 10], 0.8)
    centre = table["branching_factor_median"].fillna(table["branching_factor"])
    assert stairs.get_ydata()[:2] == pytest.approx(centre)
    ends = table[["branching_factor_lower", "branching_factor_upper"]].to_numpy()
    band = rates.collections[0].get_paths()[0].vertices[:, 1]
    assert np.unique(band) == pytest.approx(np.sort(ends.ravel()))
    assert threshold.get_ydata() == [1, 1]
    assert heights(below) == [LOCAL, IMPORTED]


def test_a_rhythm_is_drawn_on_the_wall_clock_beside_a_trend():
    figure = plots.over_time(daily_fit())
    figure.savefig(io.BytesIO())
    _, background, trend, observed = figure.axes
    assert (trend.get_xlabel(), observed.get_xlabel()) == (
        f"Date ({ZONE})",
        f"Hour of the day ({ZONE})",
    )
    hours, rates = background.lines[0].get_data()
    assert hours == pytest.approx(np.arange(49) / 2)
    for values in (rates[:-1], observed.patches[0].get_data().values):
        assert values[20:28].mean() == pytest.approx(4, rel=0.2)
        assert values[np.r_[:14, 34:48]].mean() == pytest.approx(0.5, rel=0.3)


def test_a_week_of_daily_counts_shows_each_weekdays_mean():
    days = pd.date_range("2024-01-03", periods=24)
    table = pd.DataFrame({"date": days, "cases": 3 + 2 * days.day_of_week})
    data = hawkesn.read_cascades(table, time_unit="d", start="2024-01-03")
    fit = hawkesn.fit(data, "EXP", vary={"mu": "weekly"}, fixed={"kappa": 0, "theta": 1})
    _, background, below = plots.over_time(fit).axes
    assert below.patches[0].get_data().values == pytest.approx(3 + 2 * np.arange(7))
    assert background.lines[0].get_ydata()[:7] == pytest.approx(3 + 2 * np.arange(7), rel=0.05)
    assert below.get_xticklabels(minor=True)[0].get_text() == "Mon"


def test_cascades_that_share_a_dated_step_lie_on_one_calendar():
    both = [stream("2024-01-04", 3), stream("2024-01-01", 4)]
    step = pd.Timestamp("2024-01-04 12:00", tz=ZONE)
    fit = hawkesn.fit(both, "EXP", vary={"mu": step}, fixed={"kappa": 0, "theta": 1})
    _, background, below = plots.over_time(fit).axes
    wanted = dates.date2num([both[1].origin]).tolist() + dates.date2num([step]).tolist()
    assert background.lines[0].get_xdata()[:2] == pytest.approx(wanted, abs=1e-6)
    assert sum(heights(below)[0]) == fit.events


def test_a_constant_r_is_drawn_flat():
    fit = hawkesn.fit_sir(counts(), "EXPN", fixed={"N": 100, "gamma": 0.5})
    figure = plots.over_time(fit)
    first, last = figure.axes[0].lines[0].get_ydata()
    lower, upper = fit.branching_interval()
    assert lower < first == last < upper
    assert figure.axes[0].get_ylabel() == "Reproduction number R"
    assert figure.get_suptitle().endswith("with constant rates")


def test_one_panel_shows_the_rate_that_varies():
    fit = hawkesn.fit(counts(), "EXP", vary={"mu": [7]}, fixed={"theta": 0.5})
    axes = Figure().subplots()
    plots.over_time(fit, ax=axes)
    assert axes.get_ylabel() == "Background rate\n(events/d)"
    with pytest.raises(InputError, match="needs a fit"):
        plots.over_time(counts())


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("EXP", {}),
        ("PL", {"vary": {"mu": [2.5], "kappa": [3.3, 7.6]}, "fixed": {"theta": 1, "c": 1}}),
        ("EXPN", {"vary": {"beta": [3.3]}, "sir": True, "fixed": {"N": 45, "gamma": 0.3}}),
    ],
)
def test_expected_counts_integrate_the_intensity_past_given_events_and_steps(model, options):
    fit = hawkesn.fit(counts(start="2024-03-03"), model, **options)
    axes = plots.events(fit).axes[-1]
    given = [LOCAL[0] + IMPORTED[0], LOCAL[1] + IMPORTED[1], *IMPORTED[2:]]
    assert heights(axes) == [[0, 0, *LOCAL[2:]], given]
    expected = axes.lines[0].get_ydata()
    fine = np.arange(12)[:, None] + (np.arange(1000) + 0.5) / 1000
    assert np.isnan(expected[:2]).all()
    assert expected[2:] == pytest.approx(fit.intensity(fine).mean(axis=1), abs=0.01)


def test_imported_cases_use_up_nobody_after_the_window():
    fit = hawkesn.fit(counts(), "EXPN", until="5d", fixed={"N": sum(LOCAL) - 1})
    assert (plots.events(fit).axes[-1].lines[0].get_ydata()[:-1] > 0).all()


def test_the_intensity_is_drawn_on_both_sides_of_a_step():
    cascade = Cascade([0, 1, 2, 2.5, 3, 9, 14], start=0.5)
    held = {"kappa[0]": 0.9, "kappa[5]": 0.3, "theta": 0.2}
    fit = hawkesn.fit(cascade, "EXP", vary={"kappa": [5]}, fixed=held)
    times, rates = plots.events(fit).axes[-1].lines[0].get_data()
    lags = times[:, None] - cascade.times
    sums = np.where(lags > 0, 0.2 * np.exp(-0.2 * lags), 0).sum(axis=1)
    assert rates == pytest.approx(np.where(times < 5, 0.9, 0.3) * sums)
    assert np.isclose(times, 5).sum() == 2
    assert "mean kappa" in plots.kernel(fit).axes[0].get_title()


def test_etas_has_magnitudes_a_kernel_and_no_recovery():
    params = {"kappa": 0.1, "c": 0.01, "p": 0.9}
    quakes = Cascade([0, 0.1, 0.3, 1, 2, 6], [6, 0.5, 3, 2, 0, 4], start=0.05)
    fit = hawkesn.fit(quakes, "ETAS", fixed=params | {"alpha": 1})
    marks = plots.events(fit).axes[1]
    assert (marks.get_ylabel(), marks.get_yscale()) == ("Magnitude", "linear")
    assert marks.collections[0].get_offsets()[:, 1].tolist() == quakes.marks.tolist()
    assert plots.residuals(fit).get_suptitle() == "5 residuals of ETAS"
    assert "Infinite" in plots.over_time(fit).axes[0].texts[0].get_text()
    for figure in (plots.kernel(fit), plots.kernel("ETAS", params)):
        lags, values = figure.axes[0].lines[0].get_data()
        assert values == pytest.approx(0.1 * (lags + 0.01) ** -0.9)
    with pytest.raises(InputError, match="no SIR twin"):
        plots.recovery(fit)
