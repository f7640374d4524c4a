"""Fits by type. All data are simulated without the package, but the currency jumps."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hawkesn
from benchmarks.typed_simulators import exponential, finished, outbreak, sparse_matrix, stream
from hawkesn import Cascade, InputError

pytestmark = pytest.mark.filterwarnings("ignore::hawkesn.errors.FitWarning")

# Far from symmetric, so that a transposed matrix fails.
LINKS = np.array([[0.4, 0.35], [0.05, 0.3]])


def events(count=4000, links=LINKS, decays=1.0):
    return stream(np.random.default_rng(0), links, exponential(decays), count)[0]


def holds(fit, truth, level=0.99):
    lower, upper = fit.branching_matrix_interval(level)
    return bool(((lower <= truth) & (truth <= upper)).all(axis=None))


def test_it_reaches_the_known_maximum_of_the_currency_jumps(shared):
    jumps = hawkesn.read_cascades(shared / "data/typed/currency_jumps.csv", start=0)
    fit = hawkesn.fit(jumps, "EXP", by_type=True)
    assert round(fit.loglik, 3) == -205369.907
    assert round(fit.params["theta"], 6) == 0.010041


def test_a_row_is_the_parents_type_and_the_radius_is_the_branching_factor():
    drawn = events()
    labels = np.array(["bot", "person"])[np.array(drawn.types, dtype=int)]
    fit = hawkesn.fit(Cascade(drawn.times, types=labels, start=0), "EXP", by_type=True)
    matrix = fit.branching_matrix
    assert holds(fit, LINKS) and not holds(fit, LINKS.T)
    assert matrix.loc["bot", "person"] == pytest.approx(fit.params["kappa[bot,person]"])
    assert fit.branching_factor_seen == pytest.approx(np.linalg.eigvals(matrix).max())
    assert fit.params["mu[bot]"] == pytest.approx(0.5, rel=0.15)


def test_types_play_no_part_unless_they_are_asked_for():
    typed = events(500)
    plain = Cascade(typed.times, start=0)
    fits = [hawkesn.fit(one, "EXP", background=True) for one in (typed, plain)]
    assert fits[0].params == fits[1].params


@pytest.mark.parametrize("model", ["EXP", "PL", "GAMMA"])
def test_one_type_is_the_plain_model(model):
    cascade = events(400, [[0.5]])
    plain = hawkesn.fit(cascade, model, background=True)
    typed = hawkesn.fit(cascade, model, by_type=True)
    assert typed.loglik == pytest.approx(plain.loglik, abs=1e-3)


def test_pairs_find_each_links_own_decay():
    decays = np.array([[1.0, 0.2], [5.0, 1.0]])
    cascade = events(8000, [[0.3, 0.3], [0.3, 0.3]], decays)
    fit = hawkesn.fit(cascade, "EXP", by_type="pairs")
    found = [fit.params[f"theta[{a},{b}]"] for a, b in np.ndindex(2, 2)]
    assert found == pytest.approx(decays.ravel(), rel=0.3)
    assert fit.aic < hawkesn.fit(cascade, "EXP", by_type=True).aic


def test_each_type_has_its_own_population():
    rng = np.random.default_rng(0)
    links = np.array([[1.6, 0.6], [0.3, 1.2]])
    runs = [outbreak(rng, links, 1.0, [150, 60]) for _ in range(20)]
    fit = hawkesn.fit(runs, "EXPN", math.inf, by_type=True)
    assert (fit.params["N[0]"], fit.params["N[1]"]) == pytest.approx((150, 60), rel=0.1)
    assert holds(fit, links)


def test_finished_cascades_get_no_background_rate():
    runs = finished(np.random.default_rng(0), LINKS, exponential(1), 600)
    fit = hawkesn.fit(runs, "EXP", math.inf, by_type=True)
    assert "mu[0]" not in fit.params and holds(fit, LINKS)


def test_a_link_is_held_at_zero():
    cascade = events(1500)
    free = hawkesn.fit(cascade, "EXP", by_type=True)
    held = hawkesn.fit(cascade, "EXP", by_type=True, fixed={"kappa[0,1]": 0})
    assert held.branching_matrix.loc[0, 1] == 0 and held.loglik < free.loglik - 10
    assert held.aic + 2 * held.loglik == pytest.approx(free.aic + 2 * free.loglik - 2)


def test_the_tests_of_a_type_reject_a_link_that_is_missing():
    cascade = events(6000, [[0.2, 0.9], [0.0, 0.0]], 5.0)
    right = hawkesn.goodness_of_fit(hawkesn.fit(cascade, "EXP", by_type=True))
    fixed = {"kappa[0,1]": 0, "kappa[1,1]": 0}
    wrong = hawkesn.goodness_of_fit(hawkesn.fit(cascade, "EXP", by_type=True, fixed=fixed))
    assert min(right["ks_p[0]"], right["ks_p[1]"], wrong["ks_p[0]"]) > 0.01 > wrong["ks_p[1]"]


def test_rounded_times_keep_the_links():
    exact = events(3000)
    binned = Cascade(np.floor(exact.times), types=exact.types, start=0)
    fit = hawkesn.fit(binned, "EXP", by_type=True, resolution=1)
    assert holds(fit, LINKS) and fit.params["theta"] == pytest.approx(1, rel=0.25)
    ignored = hawkesn.fit(binned, "EXP", by_type=True)
    assert not holds(ignored, LINKS)


def test_the_noise_in_absent_links_is_named_and_kept_out_of_the_interval():
    links = sparse_matrix(np.random.default_rng(0), 20, 0.6)
    fit = hawkesn.fit(events(10_000, links), "EXP", by_type=True)
    lower, upper = fit.branching_interval()
    assert "absent_links" in fit.advice_codes
    assert lower < 0.6 < upper and (lower + upper) / 2 < fit.branching_factor_seen - 0.02


def many(types, count):
    return Cascade(np.arange(count) ** 1.1, types=np.arange(count) % types)


@pytest.mark.parametrize(
    ("cascade", "options", "message"),
    [
        (Cascade([0, 1, 2]), {}, "needs each event's type"),
        (Cascade([0, 1, 2], types=["a", None, "b"]), {}, "some have none"),
        (many(201, 1000), {}, "201 types.*at most 200"),
        (many(50, 300), {}, "too few"),
        (many(13, 5000), {"by_type": "pairs"}, "at most 12"),
        (many(2, 50), {"by_type": "yes"}, "True, False or"),
        (many(2, 50), {"sir": True}, "not built for SIR"),
        (many(2, 50), {"fixed": {"kappa[0,7]": 0}}, r"kappa\[0,7\]"),
    ],
)
def test_what_cannot_be_fitted_is_refused_by_name(cascade, options, message):
    with pytest.raises(InputError, match=message):
        hawkesn.fit(cascade, "EXPN", **{"by_type": True} | options)


def test_groups_are_fitted_by_type():
    rng = np.random.default_rng(0)
    runs = [
        one for scale in (1.4, 0.5) for one in finished(rng, scale * LINKS, exponential(1), 300)
    ]
    table = hawkesn.fit_each(runs, "EXP", math.inf, by=["a"] * 300 + ["b"] * 300, by_type=True)
    assert table["difference_lower"][1] < -0.9 * 0.49 < table["difference_upper"][1] < 0


def test_a_cascade_that_lacks_a_type_keeps_its_row():
    both = events(300)
    one = Cascade(both.times[:100], types=[0] * 100, start=0)
    table = hawkesn.fit_each([both, one], "EXP", by_type=True)
    assert pd.notna(table["loglik"]).all() and table["kappa[0,1]"][1] == 0


def test_a_saved_step_kernel_with_types_of_format_2_opens_whole():
    fit = hawkesn.load_fit(Path(__file__).parents[1] / "release/format_2/fit_types.json")
    assert list(fit.branching_matrix.columns) == ["bot", "person"]
    assert fit.params["kappa[person,bot][1-3]"] == 0 and len(set(fit.cascades.users)) == 5
    assert fit._fits.likelihood()(fit.params) == pytest.approx(fit.loglik, rel=1e-9)
    assert fit.kernel([0.5, 3.5])[0, 1].tolist() == [fit.params["kappa[bot,person][0-1]"], 0]


def test_a_fit_with_too_few_events_is_still_checked():
    fit = hawkesn.fit(Cascade([0, 1], types=["a", "a"]), "EXP", by_type=True)
    assert fit.status == "too_few_events" and "unchecked" not in fit.advice_codes
