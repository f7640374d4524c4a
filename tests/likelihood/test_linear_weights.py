"""The likelihood with rates that vary and given events, and its solver. All data are simulated."""

import math
from dataclasses import replace

import numpy as np
import pytest
from likelihood.pairwise import Pairwise
from scipy.optimize import minimize

from hawkesn import Cascade
from hawkesn.likelihood.linear.design import Design
from hawkesn.likelihood.linear.likelihood import LinearLikelihood
from hawkesn.likelihood.linear.solver import best_weights
from hawkesn.likelihood.observation import observe
from hawkesn.model import parse_model
from hawkesn.variation.basis import Clock
from hawkesn.variation.rhythm import Rhythm
from hawkesn.variation.smooth import Smooth
from hawkesn.variation.steps import Steps

SHAPES = {
    "EXP": {"theta": (0.2, 4)},
    "mEXPN": {"theta": (0.2, 4)},
    "mPL": {"theta": (0.5, 3), "c": (0.3, 2)},
    "QEXPN": {"theta": (1.1, 1.6)},
    "SI": {},
    "mGAUSSN": {"theta": (1, 4)},
    "LINEAR": {"theta": (0.1, 0.4)},
    "ETAS": {"c": (0.3, 2), "p": (0.4, 2)},
}
STEPS, KNOTS = [1.5, 2.25, 4.0], [1.0, 3.0, 5.0]


def constant(weights):
    return None, lambda t: np.full(len(t), weights[0]), []


def steps(weights):
    basis = Steps((1.0,) * 4, tuple(STEPS))
    return basis, lambda t: weights[np.searchsorted(STEPS, t, "right")], STEPS


def smooth(weights):
    """Straight between the knots, as it stands at the middle of each 32nd."""

    def rate(t):
        return np.interp((np.floor(32 * t) + 0.5) / 32, KNOTS, weights[:3])

    return Smooth(tuple(KNOTS), 6.0, 0.0), rate, np.arange(32, 161) / 32


def weekly(weights):
    basis = Rhythm("weekly", 7, False, Clock("d", None, None))
    return basis, lambda t: weights[t.astype(int) % 7], np.arange(12)


def daily(weights):
    """In hours: straight between knots three hours apart, as it stands at each half hour."""

    def rate(t):
        return np.interp(np.floor(2 * t) / 2, 3 * np.arange(8), weights, period=24)

    return Rhythm("daily", 8, False, Clock("h", None, None)), rate, np.arange(24) / 2


def awkward_cascade(rng, started, imports):
    """With ties, events on the edges of cells, and perhaps history."""
    size = rng.integers(3, 14)
    times = rng.uniform(-3 * started * rng.integers(2), 8, size)
    times = np.where(rng.random(size) < 0.5, np.round(times), times)
    # A window that ends on an edge has none of the cell beyond it.
    times[0] = 8.3
    imported = rng.random(size) < 0.3 if imports else None
    marks = rng.uniform(1, 6, size)
    return Cascade(times, marks, start=0 if started else None, imported=imported)


def case(name, seed):
    """The likelihood, its parameters, and the formula for each of its cascades."""
    rng = np.random.default_rng([seed, *name.encode()])
    background, started, imports, joint = rng.random(4) < 0.5
    model = parse_model(name, bool(background))
    cascades = [awkward_cascade(rng, started, imports) for _ in range(1 + 2 * joint)]
    endless = not model.background and name != "SI" and seed % 3 == 0
    until = math.inf if endless else [None, 10.0][rng.integers(2)]
    # An endless window follows a rhythm only so far.
    ways = [constant, steps, smooth] + [weekly, daily] * (not endless)
    kappas, mus = rng.uniform(0.1, 2, (2, 8))
    scale_basis, kappa, scale_edges = ways[seed % len(ways)](kappas)
    background_basis, mu, background_edges = ways[rng.integers(len(ways))](mus)
    model = replace(model, scale_basis=scale_basis)
    if model.background:
        model = replace(model, background_basis=background_basis)
    params = {key: rng.uniform(*ends) for key, ends in SHAPES[name].items()}
    params |= dict(zip(model.scale_names, kappas, strict=False))
    params |= dict(zip(model.background_names, mus, strict=False))
    power = rng.uniform(0, 1) * model.marked
    if model.marked:
        params[model.mark_name] = power
    if model.finite:
        params["N"] = max(map(len, cascades)) + rng.choice([0, 0.5, 20])
    least = min(one.marks.min() for one in cascades)
    formulas = [
        Pairwise(
            one,
            one.times[-1] if until is None else until,
            model.kernel.name,
            params,
            np.exp(power * (one.marks - least)) if name == "ETAS" else one.marks**power,
            kappa,
            mu if model.background else None,
            np.append(scale_edges, background_edges),
        )
        for one in cascades
    ]
    return LinearLikelihood(observe(cascades, model, until)), params, formulas


@pytest.mark.parametrize("name", SHAPES)
def test_the_likelihood_residuals_and_intensity_follow_the_formula(name):
    possible = 0
    for seed in range(20):
        likelihood, params, formulas = case(name, seed)
        wanted = sum(formula.loglik() for formula in formulas)
        assert likelihood(params) == pytest.approx(wanted, rel=1e-7, abs=1e-7), seed
        possible += wanted > -math.inf
        residuals = np.concatenate([formula.residuals() for formula in formulas])
        assert likelihood.residuals(params) == pytest.approx(residuals, rel=1e-6, abs=1e-7), seed
        first = formulas[0]
        times = np.concatenate([np.linspace(0.01, 11, 23), STEPS, first.cascade.times])
        times = times[times >= 0]
        found = likelihood.intensity(params, times)
        assert found == pytest.approx(first.intensity(times), rel=1e-6, abs=1e-8), seed
    assert possible >= 12


@pytest.mark.parametrize("name", ["mEXPN", "ETAS", "mGAUSSN"])
def test_the_derivatives_in_the_weights_are_those_of_the_likelihood(name):
    for seed in range(5):
        likelihood, params, _ = case(name, seed)
        names = likelihood.model.weight_names
        ones = np.ones(len(names))
        gradient, information = likelihood.weight_derivatives(params, names, ones)
        for place, weight in enumerate(names):
            above, below = (params | {weight: params[weight] + move} for move in (1e-5, -1e-5))
            slope = (likelihood(above) - likelihood(below)) / 2e-5
            assert gradient[place] == pytest.approx(slope, rel=1e-5, abs=1e-6)
            slopes = [likelihood.weight_derivatives(at, names, ones)[0] for at in (above, below)]
            row = (slopes[1] - slopes[0]) / 2e-5
            assert information[place] == pytest.approx(row, rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("boxed", [False, True])
def test_the_solver_reaches_what_scipy_does(boxed):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        events, count = rng.integers(1, 200), rng.integers(3, 12)
        columns = np.argsort(rng.random((events, count)), axis=1)[:, :3].astype(np.int32)
        # The columns' scales are far apart.
        units = 10 ** rng.uniform(-6, 6, count)
        values = rng.exponential(size=(events, 3)) ** 2
        dense = np.zeros((events, count))
        np.put_along_axis(dense, columns, values, axis=1)
        exposures = rng.uniform(1, 40, count)
        low = boxed * rng.choice([0, 0.3], count)
        high = low + rng.choice([0.5, 2, math.inf], count) if boxed else np.full(count, math.inf)

        def cost(weights, dense=dense, exposures=exposures):
            rates = dense @ weights + 1e-300
            return exposures @ weights - np.log(rates).sum(), exposures - (1 / rates) @ dense

        box = np.column_stack((low + 1e-10, high))
        options = {"ftol": 1e-14, "gtol": 1e-9}
        wanted = minimize(cost, low + 0.25, jac=True, bounds=box, options=options)
        design = Design(columns, values * units[columns], 3)
        found = best_weights(design, exposures * units, low / units, high / units)
        assert found.converged, seed
        assert ((low / units <= found.weights) & (found.weights <= high / units)).all()
        assert found.loglik == pytest.approx(-cost(found.weights * units)[0], abs=1e-8)
        assert found.loglik == pytest.approx(-wanted.fun, abs=1e-6), seed


def test_the_solver_takes_twin_columns_and_idle_ones():
    columns = np.tile(np.arange(4, dtype=np.int32), (10, 1))
    values = np.tile([1.0, 1.0, 0.0, 0.0], (10, 1))
    exposures = np.array([4.0, 2.0, 1.0, 0.0])
    found = best_weights(Design(columns, values, 4), exposures, np.zeros(4), np.full(4, math.inf))
    assert found.converged and np.flatnonzero(found.weights).tolist() == [1]
    assert found.loglik == pytest.approx(10 * math.log(5) - 10, abs=1e-9)
