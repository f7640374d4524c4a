import numpy as np
import pytest

import hawkesn
from hawkesn import InputError, plots

PARAMS = {"kappa": 0.8, "theta": 0.5}


def test_every_fit_has_its_kernel_and_recovery_drawn_in_its_unit(fitted):
    _, fit = fitted
    (axes,) = plots.kernel(fit, until="36h").axes
    lags, heights = axes.lines[0].get_data()
    assert lags[-1] == pytest.approx(1.5)
    assert heights == pytest.approx(fit.kernel(lags))
    assert axes.get_xlabel() == "Time since the event (d)"
    assert ("as SIR: beta" in axes.get_title()) == (fit.method is not None)
    lags, shares = plots.recovery(fit).axes[0].lines[0].get_data()
    assert shares == pytest.approx(fit.kernel(lags) / fit.kernel(0))


def test_a_recovery_distribution_is_drawn_from_sir_parameters():
    survival, _, hazard = plots.recovery("EXPN", {"beta": 2, "gamma": 0.5, "mu": 3}).axes
    lags, shares = survival.lines[0].get_data()
    assert shares == pytest.approx(np.exp(-0.5 * lags))
    assert hazard.lines[0].get_ydata() == pytest.approx(0.5)
    assert hazard.get_ylabel() == "Recovery hazard"


def test_a_background_rate_is_no_part_of_the_kernel():
    (axes,) = plots.kernel("EXP", PARAMS | {"mu": 3}).axes
    lags, heights = axes.lines[0].get_data()
    assert heights == pytest.approx(0.4 * np.exp(-0.5 * lags))
    assert axes.get_xlabel() == "Time since the event"


def test_a_duration_needs_a_unit():
    assert plots.kernel("EXP", PARAMS, "2w", unit="days").axes[0].get_xlim() == (0, 14)
    with pytest.raises(InputError, match="unknown unit"):
        plots.kernel("EXP", PARAMS, "2w")


def test_parameters_go_with_a_name_and_not_with_a_fit(daily):
    with pytest.raises(InputError, match="its parameters"):
        plots.kernel("EXP")
    with pytest.raises(InputError, match="its own parameters"):
        plots.kernel(hawkesn.fit(daily, "EXP"), PARAMS)
