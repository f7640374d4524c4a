import io

import numpy as np
import pandas as pd
import pytest
from matplotlib import dates

import hawkesn
from hawkesn import Cascade, InputError, plots

CASCADE = Cascade([0, 1, 3, 4, 4, 9, 15, 60, 500], [900, 0, 5, 20, 3, 1, 70, 2, 8], name="$a_b%$")


def bars(figure):
    """The left edges, widths and heights."""
    drawn = figure.axes[-1].patches
    return np.array([(bar.get_x(), bar.get_width(), bar.get_height()) for bar in drawn]).T


def test_events_show_the_fits_intensity_and_the_name_as_text():
    fit = hawkesn.fit(CASCADE, "mPL", until=100)
    figure = plots.events(CASCADE, fit)
    figure.savefig(io.BytesIO())
    moments, rates = figure.axes[2].lines[0].get_data()
    assert rates[moments <= 100] == pytest.approx(fit.intensity(moments[moments <= 100]))
    assert r"\$a_b%\$" in figure.axes[0].get_title()


def test_every_fit_is_drawn_with_its_own_intensity(fitted):
    _, fit = fitted
    largest = int(fit.cascades.sizes.argmax())
    figure = plots.events(fit)
    times, values = figure.axes[-1].lines[0].get_data()
    if fit.resolution:
        lefts, widths, heights = bars(figure)
        assert heights.sum() == fit.events
        fine = lefts[:, None] + widths[:, None] * (np.arange(400) + 0.5) / 400
        assert values == pytest.approx(fit.intensity(fine).mean(axis=1) * widths, abs=0.01)
    else:
        within = times <= fit.until
        assert values[within] == pytest.approx(fit.intensity(times[within], largest))
    assert figure.axes[-1].get_xlabel() == "Time since the first event (d)"
    assert ("the largest of 3" in figure.axes[0].get_title()) == (len(fit.cascades) == 3)


def test_events_after_the_window_still_excite():
    fit = hawkesn.fit(CASCADE, "EXP", until=20, fixed={"kappa": 0.5, "theta": 0.01})
    curve, window_end = plots.events(fit).axes[-1].lines
    wanted = [
        fit.kernel(time - CASCADE.times[time > CASCADE.times]).sum() for time in curve.get_xdata()
    ]
    assert curve.get_ydata() == pytest.approx(wanted)
    assert window_end.get_xdata() == [20, 20]


@pytest.mark.parametrize("sir", [False, True])
def test_nothing_is_expected_once_the_events_outnumber_the_population(daily, sir):
    fit = (hawkesn.fit_sir if sir else hawkesn.fit)(daily, "EXPN", until="5d", fixed={"N": 25})
    expected = plots.events(fit).axes[-1].lines[0].get_ydata()
    assert (expected[:7] > 0).all()
    assert expected[8:] == pytest.approx(0)


def test_the_curve_ends_with_the_window_if_later_cases_are_impossible():
    outbreak = Cascade([0, 1, 1.5, 2.2, 3, 9], recoveries=[2, 2.5, 4, 3.5, 5, 10])
    times, rates = (
        plots.events(hawkesn.fit_sir(outbreak, "EXPN", until=6, fixed={"N": 20}))
        .axes[-1]
        .lines[0]
        .get_data()
    )
    assert (np.isnan(rates) == (times > 6)).all()


def test_a_cascade_in_another_unit_is_drawn_in_the_fits():
    fit = hawkesn.fit(Cascade([0, 1, 1.5, 2, 4], time_unit="d"), "EXP")
    figure = plots.events(Cascade([0, 12, 48], time_unit="h"), fit)
    assert figure.axes[0].lines[0].get_xdata()[:3].tolist() == [0, 0.5, 2]
    assert figure.axes[1].get_xlabel().endswith("(d)")


@pytest.mark.parametrize(
    ("own", "given", "ending"), [(None, None, ""), ("d", None, " (d)"), ("d", "days", " (days)")]
)
def test_the_unit_is_the_datas_unless_one_is_given(own, given, ending):
    figure = plots.events(Cascade([0, 1, 2.5], time_unit=own), unit=given)
    assert figure.axes[0].get_xlabel() == f"Time since the first event{ending}"


def test_counts_are_bars_on_their_dates(daily):
    figure = plots.events(daily)
    lefts, widths, heights = bars(figure)
    assert heights.tolist() == daily["cases"].tolist()
    assert lefts == pytest.approx(dates.date2num(daily["date"]), abs=1e-6)
    assert widths == pytest.approx(1)
    assert figure.axes[-1].get_ylabel() == "Events per day"
    assert figure.axes[0].lines[0].get_ydata().tolist() == [0, *daily["cases"].cumsum()]


@pytest.mark.parametrize("frequency", ["MS", "ME", "YS", "W"])
def test_each_bar_is_as_wide_as_its_period(frequency):
    cases = [2, 5, 9, 0, 0, 21, 12, 0, 3, 1]
    edges = pd.date_range("2023-10-01", periods=len(cases) + 1, freq=frequency)
    lefts, widths, heights = bars(plots.events(pd.DataFrame({"date": edges[:-1], "cases": cases})))
    assert heights.tolist() == cases
    assert [*lefts, lefts[-1] + widths[-1]] == pytest.approx(dates.date2num(edges), abs=1e-6)


def test_the_bars_cover_the_whole_window(daily):
    counts = hawkesn.read_cascades(daily, start="2024-02-27")
    heights = bars(plots.events(hawkesn.fit(counts, "EXP", until="20d", background=True)))[2]
    assert heights.tolist() == [0, 0, 0, *daily["cases"], 0, 0, 0]


def test_periods_too_many_to_see_get_no_bars():
    figure = plots.events(hawkesn.fit(CASCADE, "EXP", resolution=0.5))
    assert not figure.axes[-1].patches
    assert figure.axes[-1].get_ylabel() == "EXP intensity"


def test_dates_are_in_the_datas_zone_and_never_run_backwards():
    # The clocks go back at 02:00.
    moments = pd.date_range("2024-11-03", periods=13, freq="25min", tz="America/New_York")
    axes = plots.events(Cascade(moments)).axes[0]
    places = axes.lines[0].get_xdata()
    assert np.diff(places[:13]) * 24 * 60 == pytest.approx(25)
    assert axes.format_xdata(places[12]) == "2024-11-03 04:00:00"
    assert axes.get_xlabel() == "Date (America/New_York)"


def test_bunched_events_keep_a_log_axis_that_names_its_origin():
    moments = pd.Timestamp("2024-05-01 09:30", tz="UTC") + pd.to_timedelta(CASCADE.times, "s")
    axes = plots.events(Cascade(moments)).axes[0]
    assert axes.get_xscale() == "symlog"
    assert axes.get_xlabel() == "Time since the first event, 2024-05-01 09:30:00 UTC (s)"


def test_what_cannot_be_drawn_is_refused():
    with pytest.raises(InputError, match="too_few_events"):
        plots.events(Cascade([0]), hawkesn.fit(Cascade([0]), "EXP"))
    with pytest.raises(InputError, match="pick one"):
        plots.events([CASCADE, CASCADE])
    with pytest.raises(InputError, match="must be a fit"):
        plots.events(CASCADE, "EXP")
