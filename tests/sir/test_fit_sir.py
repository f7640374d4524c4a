"""Fitting SIR: by observed recoveries, by the exact likelihood and through HawkesN."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
from likelihood.outbreaks import sir_likelihood
from scipy.optimize import minimize

from hawkesn import Cascade, InputError, Kernel, Parameter, fit, fit_sir, simulate_sir
from hawkesn.kernels import registry
from hawkesn.model import parse_model

pytestmark = pytest.mark.filterwarnings("ignore::hawkesn.errors.FitWarning")

CLASSIC = {"beta": 1.5, "gamma": 1.0, "N": 100}


class Stretched(Kernel):
    name = "STRETCHED"
    parameters = {
        "scale": Parameter(unit="time", typical=1.5),
        "power": Parameter(0.1, 10, typical=0.7),
    }

    def shape(self, t, scale, power):
        return np.exp(-((t / scale) ** power))


class Hump(Kernel):
    name = "HUMP"
    parameters = {"peak": Parameter(unit="time")}

    def shape(self, t, peak):
        return (0.1 + t) * np.exp(-t / peak)


@pytest.fixture(autouse=True)
def users_kernels(monkeypatch):
    for kernel in (Stretched, Hump):
        monkeypatch.setitem(registry._kernels, kernel.name, kernel())


def hidden(runs):
    return [Cascade(run.times, run.marks) for run in runs]


def test_observed_likelihood_equals_a_hand_calculation():
    # Two cases are tied, one recovers at that very time, and one is infectious at the end.
    outbreak = Cascade([0, 1, 1, 9], [4, 1, 9, 1], [1, 2.5, 7, 10])
    params = {"beta": 0.7, "gamma": 0.4, "rho": 0.5, "N": 10}
    infections = math.log(0.7 * 0.9 * 2) + math.log(0.7 * 0.8 * 2)
    exposure = 0.7 * (0.9 * 2 * 1 + 0.7 * (1 * 1.5 + 3 * 2))
    recoveries = 2 * math.log(0.4) - 0.4 * (1 + 1.5 + 2)
    found = fit_sir(outbreak, "mEXPN", until=3, fixed=params)
    assert found.loglik == pytest.approx(infections - exposure + recoveries, rel=1e-12)
    assert (found.method, found.params) == ("observed", params)


def test_observed_estimates_and_errors_have_their_closed_form():
    runs = simulate_sir("EXP", {"beta": 1.1, "gamma": 1}, count=50, seed=1, until=4)
    found = fit_sir(runs, "EXP", until=4)
    counts = np.array([len(runs.times) - 50, np.isfinite(runs.recoveries).sum()])
    exposure = (np.minimum(runs.recoveries, 4) - runs.times).sum()
    assert list(found.params.values()) == pytest.approx(counts / exposure, rel=1e-6)
    assert list(found.standard_errors.values()) == pytest.approx(counts**0.5 / exposure, rel=1e-4)
    assert found.branching_factor == pytest.approx(counts[0] / counts[1], rel=1e-6)


@pytest.mark.parametrize("kernel", ["EXP", "PL", "QEXP", "LINEAR", "QUAD", "GAUSS", "STRETCHED"])
def test_observed_fit_recovers_marked_and_censored_outbreaks(kernel):
    model = parse_model(f"m{kernel}N")
    truth = model.to_sir(
        model.from_sir({"beta": 1.2, **model.kernel.typical_values(), "rho": 0.3, "N": 80})
    )
    runs = simulate_sir(model.name, truth, count=1000, seed=2, until=5, marks=[1, 5, 40])
    assert np.isinf(runs.recoveries).sum() > 50
    found = fit_sir(runs, model.name, until=5)
    assert found.converged
    assert found.params == pytest.approx(truth, rel=0.12)
    assert found.loglik >= fit_sir(runs, model.name, until=5, fixed=truth).loglik


def test_the_exact_likelihood_is_the_default_and_removes_the_bias():
    truth = {"beta": 1.5, "gamma": 1.5, "N": 200}
    runs = hidden(simulate_sir("EXPN", truth, count=2000, seed=3))
    exact = fit_sir(runs, "EXPN", until=math.inf)
    assert (exact.method, exact.status) == ("exact", "ok")
    for name in truth:
        assert abs(exact.params[name] - truth[name]) < 3 * exact.standard_errors[name]
    assert exact.standard_errors["gamma"] < 0.04
    assert fit_sir(runs, "EXPN", until=math.inf, method="hawkesn").params["gamma"] > 2


@pytest.mark.parametrize("until", [None, math.inf])
def test_the_exact_search_reaches_what_many_starts_reach(until):
    rng = np.random.default_rng(0)
    runs = [run for run in simulate_sir("EXPN", CLASSIC, count=30, seed=4) if len(run) > 4]
    assert len(runs) > 8
    for run in runs:
        likelihood = sir_likelihood(run, "EXPN", "exact", CLASSIC, until)

        def cost(point, likelihood=likelihood, run=run):
            beta, gamma = np.exp(point[:2])
            return -likelihood({"beta": beta, "gamma": gamma, "N": len(run) / point[2]})

        box = [(-8, 6), (-8, 6), (len(run) / 1e7, 1)]
        starts = rng.uniform([-2, -3, 0.01], [3, 3, 1], (5, 3))
        best = min(minimize(cost, start, bounds=box).fun for start in starts)
        found = fit_sir(Cascade(run.times), "EXPN", until)
        assert found.converged
        assert found.loglik > -best - 1e-3


def test_an_outbreak_of_over_a_thousand_cases_in_any_unit():
    truth = {"beta": 2, "gamma": 1, "N": 1500}
    times = max(simulate_sir("EXPN", truth, count=5, seed=1), key=len).times
    days, seconds = (fit_sir(Cascade(times * unit), "EXPN", math.inf) for unit in (1, 86400))
    assert len(times) > 1000
    assert days.converged
    assert abs(days.params["beta"] - 2) < 3 * days.standard_errors["beta"]
    assert seconds.params["gamma"] * 86400 == pytest.approx(days.params["gamma"], rel=1e-3)


@pytest.mark.parametrize("name", ["mEXPN", "PLN", "GAUSSN", "SI"])
def test_the_hawkesn_method_is_a_plain_fit(name):
    runs = hidden(simulate_sir("mEXPN", CLASSIC | {"rho": 0.1, "N": 30}, count=10, seed=1))
    found, plain = fit_sir(runs, name, method="hawkesn"), fit(runs, name)
    assert (found.method, found.status) == ("hawkesn", plain.status)
    assert found.params == pytest.approx(parse_model(name).to_sir(plain.params), rel=1e-6)
    assert found.loglik == pytest.approx(plain.loglik)


def test_errors_through_hawkesn_agree_with_fit():
    runs = hidden(simulate_sir("EXPN", CLASSIC, count=40, seed=1))
    found, plain = fit_sir(runs, "EXPN", math.inf, method="hawkesn"), fit(runs, "EXPN", math.inf)
    expected = [plain.standard_errors[name] for name in ("theta", "N")]
    assert [found.standard_errors[name] for name in ("gamma", "N")] == pytest.approx(
        expected, rel=1e-3
    )


@pytest.mark.parametrize("method", ["observed", "exact", "filter", "hawkesn"])
def test_fixed_values_bounds_and_statuses(method):
    runs = simulate_sir("EXPN", CLASSIC, count=20, seed=1)

    def run(data=runs, **options):
        return fit_sir(data, "EXPN", math.inf, method=method, **options)

    free, held = run(), run(fixed={"beta": 1.1}, bounds={"gamma": (2, None)})
    assert (held.params["beta"], held.params["gamma"]) == (1.1, 2)
    assert (held.status, held.on_bound[0]) == ("on_bound", "gamma")
    assert math.isnan(held.standard_errors["beta"])
    assert run(fixed={"beta": free.params["beta"]}).loglik == pytest.approx(free.loglik, abs=1e-4)
    assert run(fixed={"N": 3}).status == run(fixed={"beta": 0}).status == "impossible"
    assert run(Cascade([0], recoveries=[1])).status == "too_few_events"
    assert pickle.loads(pickle.dumps(free)).standard_errors == free.standard_errors
    expected = simulate_sir("EXPN", free.params, count=5, seed=1)
    assert np.array_equal(simulate_sir(free, count=5, seed=1).times, expected.times)


def test_si_outbreaks_fit_though_nobody_recovers():
    runs = simulate_sir("SI", {"beta": 2, "N": 50}, count=100, seed=1)
    assert fit_sir(runs, "SI", math.inf).params == pytest.approx({"beta": 2, "N": 50}, rel=0.04)


LATE = Cascade([0, 1, 5], recoveries=[2, 3, 6])
OPEN = Cascade([0, 1], recoveries=[2, math.nan])


@pytest.mark.parametrize(
    ("data", "model", "options", "message"),
    [
        (LATE, "EXPN", {}, "case number 3, infected 5 after the first, falls ill when nobody"),
        ([OPEN, LATE], "PLN", {}, "case number 3 of outbreak 2"),
        (OPEN, "EXPN", {"until": math.inf}, "case number 2.*never recovers"),
        (OPEN, "EXPN", {"method": "best"}, "unknown method"),
        (OPEN, "PLN", {"method": "exact"}, "needs exponential recovery"),
        (OPEN, "EXPN", {"fixed": {"kappa": 1}}, "no parameter 'kappa'; it has beta, gamma, N"),
        (OPEN, "HUMPN", {"method": "hawkesn", "fixed": {"peak": 2}}, "increases"),
        (OPEN, "HUMPN", {"fixed": {"peak": 2}}, "increases"),
        (Cascade([0, 1]), "EXPN", {"method": "observed"}, "needs the recoveries"),
        ([OPEN, Cascade([0, 1])], "EXPN", {}, "only some of the outbreaks"),
        (Cascade(range(30_001)), "EXPN", {}, "too many for the exact likelihood"),
    ],
)
def test_bad_input_names_its_cause(data, model, options, message):
    with pytest.raises(InputError, match=message):
        fit_sir(data, model, **options)


def test_hagelloch_fits_once_its_impossible_case_is_left_out(shared):
    table = pd.read_csv(shared / "data" / "hagelloch.csv")

    def outbreak(rows):
        return Cascade(rows["infected"], recoveries=rows["recovered"], users=rows["case"])

    with pytest.raises(InputError, match=r"case 141, .* nobody is infectious"):
        fit_sir(outbreak(table), "EXPN")
    rest = table[table["case"] != 141]
    classic, peaked = (fit_sir(outbreak(rest), model) for model in ("EXPN", "GAUSSN"))
    assert classic.converged
    assert 1 / classic.params["gamma"] == pytest.approx(
        (rest["recovered"] - rest["infected"]).mean()
    )
    assert peaked.loglik > classic.loglik
