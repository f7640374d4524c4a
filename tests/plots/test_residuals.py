import numpy as np
import pytest

import hawkesn
from hawkesn import Cascade, InputError, plots


def p_values(figure):
    return [axes.get_title().partition("p = ")[2] for axes in figure.axes]


def written(tests):
    return [f"{tests[key]:.2g}" for key in ("ks_p", "ed_p", "lb_p")]


def test_every_fit_shows_its_own_residuals_and_p_values(fitted):
    data, fit = fitted
    for figure in (plots.residuals(fit), plots.residuals(data, fit)):
        drawn = figure.axes[1].collections[0].get_offsets()[:, 1]
        assert drawn.tolist() == pytest.approx(sorted(x for x in hawkesn.residuals(fit) if x > 0))
        assert p_values(figure) == written(hawkesn.goodness_of_fit(fit))


def test_counts_have_the_p_values_of_their_fit(daily):
    fit = hawkesn.fit(daily, "EXPN")
    assert p_values(plots.residuals(daily, fit)) == written(hawkesn.goodness_of_fit(fit))


def test_a_lattice_is_found_on_request(daily):
    fit = hawkesn.fit(Cascade(np.repeat(60.0 * daily.index, daily["cases"])), "EXP")
    spread = plots.residuals(fit, resolution=None, seed=3)
    assert p_values(spread) == written(hawkesn.goodness_of_fit(fit, resolution=60, seed=3))
    assert spread.get_suptitle() == "51 residuals of EXP"
    assert (
        plots.residuals(fit).get_suptitle() == "11 residuals of EXP (and 40 of 0, from tied times)"
    )


def test_residuals_need_a_fit(daily):
    with pytest.raises(InputError, match="need a fit"):
        plots.residuals(daily)
