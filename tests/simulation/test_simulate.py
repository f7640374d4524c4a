"""Hawkes, HawkesN and SI runs, against a plain compensator and known means."""

import math

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.stats import kstest

from hawkesn import Cascade, InputError, fit, simulate
from hawkesn.kernels import registered_kernels
from hawkesn.model import parse_model
from hawkesn.simulation.clocks import area_at, lag_at, offspring_clock
from hawkesn.simulation.continued import continued_sizes

KERNELS = [*registered_kernels(), "STRETCHED", "HUMP", "SLOW", "BLOCK"]
EXPN = {"kappa": 2, "theta": 1, "N": 50}


def typical(name, **params):
    """Parameters under which an unmarked event has 1.5 children in its first five time units."""
    model = parse_model(name)
    shape = model.kernel.typical_values()
    return {"kappa": 1.5 / model.curve({"kappa": 1, **shape}).integral(5), **shape, **params}


def rescaled_gaps(runs, name, params, since, until):
    """Runs laid end to end on their compensators are one Poisson process of unit rate."""
    model, stamps, elapsed = parse_model(name), [], 0.0
    for run in runs:
        given = np.count_nonzero(run.times <= since)
        edges = np.array([since, *run.times[given:], until])
        areas = model.curve(params).integral(np.maximum(edges[:, None] - run.times, 0))
        growth = np.diff(areas @ model.weights(run, params) + params.get("mu", 0) * edges)
        shares = 1 - np.arange(given, len(run) + 1) / params.get("N", math.inf)
        compensator = elapsed + np.cumsum(shares * growth)
        stamps, elapsed = [*stamps, *compensator[:-1]], compensator[-1]
    return np.diff(stamps)


def assert_unit_poisson(gaps):
    assert len(gaps) > 2000
    assert abs(gaps.mean() - 1) < 3.5 / math.sqrt(len(gaps))
    assert kstest(gaps, "expon").pvalue > 1e-3


@pytest.mark.parametrize("kernel", KERNELS)
def test_time_rescaling_from_one_event(kernel):
    name = kernel if kernel == "SI" else f"{kernel}N"
    params = typical(name, N=60)
    runs = simulate(name, params, count=300, seed=1, until=15)
    assert_unit_poisson(rescaled_gaps(runs, name, params, 0, 15))


@pytest.mark.parametrize("kernel", KERNELS)
def test_time_rescaling_with_marks_background_and_history(kernel):
    name = f"m{kernel}"
    params = typical(name, rho=0.3, mu=0.7) | ({"N": 70} if kernel == "SI" else {})
    params["kappa"] /= 3
    history = Cascade([0, 0, 1.5, 2.8, 9], [900, 0, 4, 70, 5])
    options = {"history": history, "since": 3, "until": 9, "marks": [0, 3, 200]}
    runs = simulate(name, params, count=250, seed=2, **options)
    assert_unit_poisson(rescaled_gaps(runs, name, params, 3, 9))
    assert (runs.first(4).times.reshape(-1, 4) == history.times[:4]).all()
    assert set(np.concatenate([run.marks[4:] for run in runs])) == {0, 3, 200}


def test_time_rescaling_notices_a_wrong_population():
    runs = simulate("EXPN", EXPN, count=300, seed=1, until=15)
    assert rescaled_gaps(runs, "EXPN", EXPN | {"N": 55}, 0, 15).mean() > 1.08


@pytest.mark.parametrize("kernel", KERNELS)
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=8)
@given(stretch=st.floats(0.9, 3), until=st.sampled_from([7.0, math.inf]))
def test_a_clock_is_the_kernels_integral(kernel, stretch, until):
    model = parse_model(kernel)
    shape = {name: value * stretch for name, value in model.kernel.typical_values().items()}
    curve = model.curve({"kappa": 0.8, **shape})
    clock, lags = offspring_clock(curve, until), np.geomspace(1e-4, 7, 50)
    areas = curve.integral(lags)
    assert [area_at(clock, lag) for lag in lags] == pytest.approx(areas, abs=1e-6 * areas[-1])
    back = curve.integral([lag_at(clock, area) for area in 0.999 * areas])
    assert back == pytest.approx(0.999 * areas, abs=1e-6 * areas[-1])


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("EXP", {"kappa": 0.5, "theta": 3}),
        # Half of these children come later than the largest float.
        ("PL", {"kappa": 0.0005, "theta": 0.001, "c": 1}),
        ("SLOW", {"kappa": 0.005, "power": 1.01}),
    ],
)
def test_mean_size_at_a_branching_factor_of_a_half(name, params):
    runs = simulate(name, params, count=40_000, seed=3)
    assert runs.sizes.mean() == pytest.approx(2, abs=0.035)
    assert np.isfinite(runs.times).all()
    assert all((np.diff(run.times) > 0).all() for run in runs[:500])


def test_default_marks_follow_the_papers_law():
    (run,) = simulate("mSI", {"kappa": 1, "rho": 0.2, "N": 5000}, seed=1)
    assert kstest(run.marks, "pareto", args=(1.016,)).pvalue > 1e-3


@pytest.mark.parametrize("params", [{"kappa": 30, "theta": 1.5}, {"kappa": 1, "theta": 40}])
def test_a_supercritical_run_reports_its_cap(params):
    (run,) = simulate("QEXP", params, seed=1, max_events=3000)
    assert run.capped
    assert len(run) == 3000
    assert (np.diff(run.times) > 0).all()


@pytest.mark.parametrize(("population", "capped"), [(20, False), (20.9, False), (21, True)])
def test_a_full_population_is_not_a_cap(population, capped):
    (run,) = simulate("SI", {"kappa": 1, "N": population}, seed=1, max_events=20)
    assert (len(run), run.capped) == (20, capped)


def test_no_excitation_gives_one_event():
    for name in ("EXP", "GAUSS"):
        assert simulate(name, {"kappa": 0, "theta": 1}, count=3).sizes.tolist() == [1, 1, 1]


def test_a_run_depends_on_the_seed_and_not_on_the_count():
    few, many = (simulate("EXPN", EXPN, count=count, seed=5) for count in (10, 40_000))
    assert len(many.times) > 1 << 20
    assert np.array_equal(few.times, many[:10].times)
    assert not np.array_equal(few.times, simulate("EXPN", EXPN, count=10, seed=6).times)


def test_simulating_from_a_fit_uses_its_parameters_and_marks():
    data = simulate("mEXPN", EXPN | {"rho": 0.2}, count=20, seed=1, marks=[2, 30])
    fitted = fit(data, "mEXPN", until=math.inf)
    runs = simulate(fitted, count=20, seed=2)
    assert set(runs.marks) == {2, 30}
    given, expected = (
        simulate(*source, count=20, seed=2, marks=data.marks)
        for source in ([fitted], ["mEXPN", fitted.params])
    )
    assert np.array_equal(given.times, expected.times)


@pytest.mark.parametrize("name", ["PL", "GAUSS"])
def test_continued_sizes_follow_each_draw(name):
    model, history, kappas = parse_model(name), Cascade(np.linspace(0, 2, 200)), [0.1, 0.5]
    shape = model.kernel.typical_values()
    draws = {key: np.full(600, value) for key, value in shape.items()}
    rng = np.random.default_rng(1)
    draws["kappa"] = np.tile(kappas, 300)
    sizes = continued_sizes(name, draws, history, 2.0, math.inf, rng).sizes
    for kappa, some in zip(kappas, (sizes[::2], sizes[1::2]), strict=True):
        curve = model.curve({"kappa": kappa, **shape})
        owed = (curve.total - curve.integral(2 - history.times)).sum()
        assert abs(some.mean() - 200 - owed / (1 - curve.total)) < 3.5 * some.std() / 300**0.5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"params": None}, "needs a dict of kappa, theta, N"),
        ({"params": {"kappa": 1, "theta": 1}}, "needs a value for N"),
        ({"count": 0}, "count must be a whole number"),
        ({"max_events": math.inf}, "max_events must be a whole number"),
        ({"seed": -1}, "seed must be"),
        ({"until": math.nan}, "until must be a time"),
        ({"since": 1}, "give a history"),
        ({"history": [0, 1]}, "one Cascade"),
        ({"history": Cascade([0, 4]), "until": 3}, "before the end of the history"),
        ({"history": Cascade(range(60))}, "already has 60 events"),
        ({"model": "mEXPN", "params": EXPN | {"rho": 1}, "marks": [-1]}, "not negative"),
        ({"model": "mEXPN", "params": EXPN | {"rho": 1}, "history": Cascade([0])}, "needs marks"),
        ({"model": 3}, "a model's name or a fit"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(InputError, match=message):
        simulate(**{"model": "EXPN", "params": EXPN, **options})
