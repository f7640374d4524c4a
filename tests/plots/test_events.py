import io

import numpy as np
import pytest

import hawkesn
from hawkesn import Cascade, InputError, plots

CASCADE = Cascade([0, 1, 3, 4, 4, 9, 15, 60, 500], [900, 0, 5, 20, 3, 1, 70, 2, 8], name="$a_b%$")


def test_events_show_the_fits_intensity_and_the_name_as_text():
    fit = hawkesn.fit(CASCADE, "mPL", until=100)
    figure = plots.events(CASCADE, fit)
    figure.savefig(io.BytesIO())
    moments, rates = figure.axes[2].lines[0].get_data()
    assert rates[moments <= 100] == pytest.approx(fit.intensity(moments[moments <= 100]))
    assert r"\$a_b%\$" in figure.axes[0].get_title()


def test_residuals_show_the_fits_residuals():
    fit = hawkesn.fit(CASCADE, "PL")
    drawn = plots.residuals(CASCADE, fit).axes[1].collections[0].get_offsets()[:, 1]
    assert drawn.tolist() == pytest.approx(sorted(x for x in hawkesn.residuals(fit) if x > 0))


def test_a_recovery_law_is_drawn_from_sir_parameters():
    survival, _, hazard = plots.recovery("EXPN", {"beta": 2, "gamma": 0.5}).axes
    lags, shares = survival.lines[0].get_data()
    assert shares == pytest.approx(np.exp(-0.5 * lags))
    assert hazard.lines[0].get_ydata() == pytest.approx(0.5)


def test_a_fit_without_estimates_is_refused():
    with pytest.raises(InputError, match="too_few_events"):
        plots.events(Cascade([0]), hawkesn.fit(Cascade([0]), "EXP"))
