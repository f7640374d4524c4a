"""What must hold of every registered kernel, and of the example that lives outside the package."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

import hawkesn
from hawkesn.kernels import Curve, Kernel, registered_kernels
from hawkesn.model import parse_model

LAGS = np.array([0.05, 0.3, 0.9, 1.7])


@pytest.fixture(params=[*registered_kernels(), "LOGLOGISTIC"])
def curve(request, example_kernel):
    kernel = registered_kernels()[request.param]
    return Curve(kernel, {"kappa": 0.7, **kernel.typical_values()})


def finite_model(curve):
    name = curve.kernel.name + ("" if curve.kernel.always_finite else "N")
    return name, {"kappa": 3 * curve.kappa / float(curve.integral(2)), **curve.values, "N": 40}


def area(function, end):
    return quad(lambda t: float(function(t)), 0, end, epsabs=1e-11)[0]


def test_the_integral_is_that_of_phi(curve):
    assert curve.integral(LAGS) == pytest.approx([area(curve.phi, t) for t in LAGS], rel=1e-7)
    assert curve.log_phi(LAGS) == pytest.approx(np.log(curve.phi(LAGS)))


def test_delay_inverts_the_integral(curve):
    assert curve.delay(curve.integral(LAGS)) == pytest.approx(LAGS, rel=1e-6)
    assert curve.delay([curve.total * 1.01]) == [math.inf]


def test_the_recovery_law_follows_from_phi(curve):
    curve.require_recovery_law()
    assert curve.survival(LAGS) == pytest.approx(curve.phi(LAGS) / curve.beta)
    fallen = [area(curve.density, t) for t in LAGS]
    assert 1 - curve.survival(LAGS) == pytest.approx(fallen, abs=1e-6)
    numerical = Kernel.hazard(curve.kernel, LAGS, **curve.values)
    assert curve.hazard(LAGS) == pytest.approx(numerical, rel=1e-5, abs=1e-9)


def test_the_sampler_inverts_the_survival(curve):
    shares = np.array([0.9, 0.5, 0.01])
    times = curve.recovery_time(shares)
    never = curve.survival(1e30) > shares
    assert np.isinf(times[never]).all()
    assert curve.survival(times[~never]) == pytest.approx(shares[~never], rel=1e-6)


def test_sir_parameters_lead_back(curve):
    name, params = finite_model(curve)
    model = parse_model(name)
    assert model.from_sir(model.to_sir(params)) == pytest.approx(params)


def test_it_simulates_fits_tests_and_plots(curve):
    name, params = finite_model(curve)
    runs = hawkesn.simulate(name, params, count=12, seed=1, until=30)
    fit = hawkesn.fit(runs, name, until=30)
    assert fit.converged
    assert -1e-6 < fit.loglik - hawkesn.loglik(runs, name, params, until=30) < 10
    assert hawkesn.goodness_of_fit(fit)["ks_p"] > 1e-3
    for outbreak in hawkesn.simulate_sir(name, params, count=3, seed=1):
        assert (outbreak.recoveries > outbreak.times).all()
    line = hawkesn.plots.kernel(name, params).axes[0].lines[0]
    assert line.get_ydata() == pytest.approx(parse_model(name).curve(params).phi(line.get_xdata()))


def test_it_forecasts(curve):
    name, params = finite_model(curve)
    longest = max(hawkesn.simulate(name, params, count=12, seed=1, until=30), key=len)
    until = longest.times[15]
    row = hawkesn.forecast(longest, until, horizon=1.2 * until, model=name).iloc[0]
    assert 16 == row["observed"] <= row["lower"] <= row["forecast"] <= row["upper"] < math.inf


@pytest.mark.parametrize(
    ("model", "params", "branching", "hazard"),
    [
        ("EXP", {"theta": 3}, 1, 3),
        ("PL", {"theta": 0.5, "c": 4}, 1, 1.5 / 5),
        ("QEXP", {"theta": 1.5}, 2, 1 / 1.5),
        ("QEXP", {"theta": 2}, math.inf, 1 / 2),
        ("LINEAR", {"theta": 0.25}, 2, 0.25 / 0.75),
        ("QUAD", {"theta": 0.25}, 8 / 3, 0.5 / 1.75),
        ("GAUSS", {"theta": 2}, math.sqrt(2 * math.pi), 1 / 4),
        ("SI", {}, math.inf, 0),
        ("GAMMA", {"scale": 1, "stages": 2}, 2, 1 / 2),
        ("LOGNORMAL", {"median": 1, "sigma": 2}, math.e**2, 1 / math.sqrt(2 * math.pi)),
        ("WEIBULL", {"scale": 4, "stretch": 0.5}, 8, 1 / 4),
    ],
)
def test_values_worked_out_by_hand(model, params, branching, hazard):
    params = {"kappa": 1, **params}
    assert parse_model(model).branching_factor(params) == pytest.approx(branching)
    assert parse_model(model).curve(params).hazard(1.0) == pytest.approx(hazard)
    marked = parse_model(f"m{model}").branching_factor({**params, "rho": 0.508})
    assert marked == pytest.approx(2 * branching)
