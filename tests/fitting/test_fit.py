import math
import warnings

import numpy as np
import pytest
from scipy.optimize import minimize

import hawkesn
from hawkesn import Cascade, InputError
from hawkesn.errors import FitWarning
from hawkesn.model import known_models, parse_model

FAST = [model.name for model in known_models() if model.kernel.form]
SHAPES = {
    "EXP": {"theta": 0.5},
    "PL": {"theta": 1.2, "c": 3},
    "QEXP": {"theta": 1.3},
    "LINEAR": {"theta": 0.4},
    "QUAD": {"theta": 0.4},
    "GAUSS": {"theta": 2},
    "SI": {},
    "GAMMA": {"scale": 1, "stages": 3},
    "LOGNORMAL": {"median": 2, "sigma": 0.6},
    "WEIBULL": {"scale": 2, "stretch": 1.5},
}
FOLLOWERS = [1, 2, 5, 30, 200]
UNTIL = 40


def simulated(name, events, seed=1, **more):
    """True parameters, and runs of theirs that hold about `events` events."""
    model = parse_model(name)
    params = {"kappa": 1, **SHAPES[model.kernel.name], **more}
    params |= ({"rho": 0.4} if model.marked else {}) | ({"N": 30} if model.finite else {})
    weight = np.mean(np.power(FOLLOWERS, params.get("rho", 0)))
    offspring = 6 if model.kernel.always_finite else 2 if model.finite else 0.85
    params["kappa"] = offspring / weight / float(model.curve(params).integral(UNTIL))
    marks = FOLLOWERS if model.marked else None
    runs = hawkesn.simulate(name, params, count=events, seed=seed, until=UNTIL, marks=marks)
    return params, runs[: int(np.searchsorted(runs.offsets, events))]


@pytest.mark.parametrize("model", [model.name for model in known_models()])
def test_simulate_then_fit_recovers_the_parameters(model):
    # The gamma law's two parameters trade off closely.
    truth, runs = simulated(model, 30_000 if model in FAST or "GAMMA" in model else 4_000)
    fit = hawkesn.fit(runs, model, until=UNTIL)
    assert fit.converged
    # Twice the gain over the truth is chi-squared, with at most five degrees of freedom.
    assert 0 <= fit.loglik - hawkesn.loglik(runs, model, truth, UNTIL) < 10
    assert fit.loglik == pytest.approx(hawkesn.loglik(runs, model, fit.params, UNTIL))
    for name, value in truth.items():
        assert fit.params[name] == pytest.approx(value, rel=0.35 if name == "kappa" else 0.15)


@pytest.mark.parametrize("background", [False, True])
@pytest.mark.parametrize("model", FAST)
def test_scipy_finds_nothing_better(model, background):
    _, runs = simulated(model, 400, **({"mu": 0.05} if background else {}))
    fit = hawkesn.fit(runs, model, until=UNTIL, background=background)
    names = [name for name in fit.params if name not in fit.on_bound]

    def cost(factors):
        moved = {name: fit.params[name] * x for name, x in zip(names, factors, strict=True)}
        return min(-hawkesn.loglik(runs, model, fit.params | moved, UNTIL), 1e12)

    box = [(0.9, 1.1)] * len(names)
    assert -minimize(cost, np.ones(len(names)), bounds=box).fun < fit.loglik + 1e-5


@pytest.mark.parametrize("model", ["EXP", "PL", "mEXPN", "mPLN"])
def test_seconds_and_hours_give_the_same_fit(model):
    _, runs = simulated(model, 600)
    in_seconds = [Cascade(3600 * run.times, run.marks) for run in runs]
    hours, seconds = hawkesn.fit(runs, model), hawkesn.fit(in_seconds, model)
    scored = hours.events - len(runs)
    assert seconds.loglik + scored * math.log(3600) == pytest.approx(hours.loglik, abs=1e-6)
    assert seconds.branching_factor == pytest.approx(hours.branching_factor, rel=1e-6)
    assert 3600 * seconds.intensity([1800]) == pytest.approx(hours.intensity([0.5]), rel=1e-6)


@pytest.mark.parametrize("model", ["EXP", "PLN", "GAUSS"])
def test_tied_events_fit_the_same_twice(model):
    first, second = (hawkesn.fit(Cascade([0, 3, 3, 3, 9]), model) for _ in range(2))
    assert math.isfinite(first.loglik)
    assert (first.params, first.loglik) == (second.params, second.loglik)


@pytest.mark.parametrize("model", [model.name for model in known_models() if not model.marked])
def test_extreme_cascades_get_a_status_and_no_numerical_warning(model):
    with warnings.catch_warnings(action="error"):
        # Advice is welcome here, but no overflow may show.
        warnings.simplefilter("ignore", FitWarning)
        alone = hawkesn.fit(Cascade([0]), model)
        stretched = hawkesn.fit(Cascade([0, 1e-6, 1e6]), model)
        assert "too_few_events" in alone.summary()
        assert model in stretched.summary()
    assert (alone.status, alone.converged) == ("too_few_events", False)
    assert math.isfinite(stretched.loglik)


def test_bad_cascades_neither_stop_a_batch_nor_change_the_others():
    good = max(simulated("EXPN", 200)[1], key=len)
    crowd = Cascade(np.arange(60.0))
    batch = [Cascade([0]), good, Cascade([0, 0, 0]), crowd, Cascade([0, 1])]
    table = hawkesn.fit_each(batch, "EXPN", bounds={"N": (None, 50)})
    few = "too_few_events"
    assert table["status"].drop(1).tolist() == [few, few, "impossible", few]
    assert table["loglik"][1] == hawkesn.fit(good, "EXPN", bounds={"N": (None, 50)}).loglik


def test_a_cascade_past_the_limit_is_refused(monkeypatch):
    large = Cascade(np.arange(6000.0))
    assert hawkesn.fit_each(large, "GAUSS")["status"].tolist() != ["too_large"]
    monkeypatch.setattr("hawkesn.likelihood.base.MOST_EVENTS", 5000)
    with pytest.raises(InputError, match=r"6,000 events are too many for GAUSS.*5,000"):
        hawkesn.fit(large, "GAUSS")
    assert hawkesn.fit_each(large, "GAUSS")["status"].tolist() == ["too_large"]


@pytest.mark.parametrize("model", ["mPLN", "mGAUSSN"])
def test_fixed_values_and_bounds_hold(model):
    _, runs = simulated(model, 500)
    fit = hawkesn.fit(runs, model, UNTIL, fixed={"N": 45}, bounds={"rho": (0.7, 0.9)})
    assert (fit.params["N"], fit.params["rho"]) == (45, 0.7)
    assert (fit.status, fit.on_bound) == ("on_bound", ("rho",))
    assert fit.aic == pytest.approx(2 * (len(fit.params) - 1) - 2 * fit.loglik)
    assert fit.loglik == pytest.approx(hawkesn.loglik(runs, model, fit.params, UNTIL))


@pytest.mark.parametrize("model", ["EXP", "mEXP", "PL", "mPL", "QEXP", "GAUSS"])
def test_the_subcritical_constraint_binds_a_growing_cascade(model):
    growing = Cascade(3 * np.log(np.arange(1, 80)), np.ones(79))
    free, held = (hawkesn.fit(growing, model, subcritical=flag) for flag in (False, True))
    assert free.branching_factor > 1
    assert parse_model(model).branching_factor(held.params) == pytest.approx(1)
    assert "branching_factor" in held.on_bound
    assert held.loglik < free.loglik


def test_si_has_no_finite_branching_factor():
    assert hawkesn.fit(Cascade([0, 1, 2, 4, 8, 9, 12, 30]), "SI").branching_factor == math.inf


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fixed": {"c": 1}}, "no parameter 'c'"),
        ({"bounds": {"theta": (2, 1)}}, "wrong way round"),
        ({"bounds": {"theta": 1}}, r"must be \(low, high\)"),
        ({"background": True, "until": math.inf}, "finite `until`"),
    ],
)
def test_bad_options_are_refused_with_the_cause(options, message):
    with pytest.raises(InputError, match=message):
        hawkesn.fit(Cascade([0, 1, 2]), "EXP", **options)
