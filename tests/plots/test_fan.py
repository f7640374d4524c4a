import numpy as np
import pytest
from matplotlib import dates

import hawkesn
from hawkesn import InputError, plots


def lines(figure):
    return {line.get_label(): line.get_xydata() for line in figure.axes[0].lines}


def steps(until, horizon):
    """The fan's own horizons, from days."""
    return [f"{day}d" for day in np.geomspace(until, horizon, 11)[1:]]


def band(collection, times):
    """Its lower and upper edges."""
    x, y = collection.get_paths()[0].vertices.T
    return np.array([(y[x == time].min(), y[x == time].max()) for time in times]).T


@pytest.mark.parametrize("model", [None, "EXP"])
def test_the_fan_of_counts_begins_where_the_observed_period_ends(daily, model):
    figure = plots.forecast(daily, "2024-03-07", horizon="2024-03-12", model=model)
    drawn = lines(figure)
    totals = daily["cases"].cumsum()
    begin, end = dates.date2num(np.array(["2024-03-08", "2024-03-13"], "M8[D]"))
    for point in (drawn["observed"][-1], drawn["median forecast"][0], drawn["what followed"][0]):
        assert point == pytest.approx([begin, totals[6]], abs=1e-6)
    assert drawn["what followed"][-1] == pytest.approx([end, totals[11]], abs=1e-6)
    assert figure.axes[0].get_xlim() == pytest.approx((begin - 7, end), abs=1e-6)
    assert figure.axes[0].get_xlabel() == "Date"


@pytest.mark.parametrize("until", ["6d", "6.5d", "10d"])
def test_no_line_falls_or_leaves_its_bands(daily, until):
    figure = plots.forecast(daily, until, horizon="20d", model="EXPN", bounds={"N": (1, 300)})
    drawn = lines(figure)
    times, middle = drawn["median forecast"].T
    inner, outer = (band(one, times) for one in figure.axes[0].collections)
    from_below = np.array([outer[0], inner[0], middle, inner[1], outer[1]])
    assert (np.diff(from_below, axis=0) >= 0).all()
    assert (np.diff(from_below, axis=1) >= 0).all()
    assert (np.diff(np.vstack((drawn["observed"], drawn["what followed"])), axis=0) >= 0).all()


def test_the_options_of_a_fit_reach_the_forecast(daily):
    options = {"model": "EXP", "background": True, "fixed": {"theta": 1e-5}, "subcritical": True}
    options |= {"level": 0.5, "seed": 2}
    row = hawkesn.forecast(daily, "6d", horizon=steps(6, 12), **options).iloc[-1]
    figure = plots.forecast(daily, "6d", horizon="12d", **options)
    times, middle = lines(figure)["median forecast"].T
    assert middle[-1] == row["median"]
    ends = band(figure.axes[0].collections[0], times)[:, -1]
    assert ends.tolist() == [row["lower"], row["upper"]]


def test_every_fit_has_a_fan(fitted):
    _, fit = fitted
    cascade = fit.cascades[0]
    path = hawkesn.forecast(cascade, "2d", horizon=steps(2, 2.2), level=0.5, model=fit)
    figure = plots.forecast(cascade, "2d", horizon="2.2d", level=0.5, model=fit)
    assert lines(figure)["median forecast"][:, 1].tolist() == [path["observed"][0], *path["median"]]
    assert f"model {fit.model}" in figure.axes[0].get_title()


def test_only_one_cascade_is_drawn():
    with pytest.raises(InputError, match="pick one"):
        plots.forecast([hawkesn.Cascade([0, 1])] * 2, 1)
