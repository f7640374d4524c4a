"""Attribution against the plain sums over pairs. All data are simulated."""

from dataclasses import replace

import numpy as np
import pytest

from hawkesn import Cascade, InputError
from hawkesn.attribution.tables import events_table, exact_causes
from hawkesn.fitting.attributed import parents_table
from hawkesn.fitting.rounding.bins import observe_rounded
from hawkesn.kernels import Kernel, Parameter
from hawkesn.kernels.step import StepFunction
from hawkesn.likelihood.observation import observe
from hawkesn.links import link_curve
from hawkesn.model import parse_model
from hawkesn.variation.choices import Observed, bases_for


class Humps(Kernel):
    name = "HUMPS"
    parameters = {"theta": Parameter()}

    def shape(self, t, theta):
        return t**2 * np.exp(-theta * t) * (1.2 + np.sin(3 * t))


STEPS = StepFunction((0, 0.5, 1, 3, 8))
TYPES = ("a", "b", "c")
MODELS = {name: parse_model(name) for name in ("EXP", "mEXPN", "mPL", "mQEXP", "SI", "mGAUSS")}
MODELS |= {name: parse_model(name, True) for name in ("mLINEAR", "LOGNORMAL", "ETAS")}
MODELS |= {
    "rising": replace(parse_model("mEXP", True), kernel=Humps()),
    "STEP": replace(parse_model("STEP", True), kernel=STEPS),
    "types": replace(parse_model("mPL", True), types=TYPES),
    "pairs": replace(parse_model("mEXP", True), types=TYPES, pairs=True),
    "STEP, types": replace(parse_model("mSTEP", True), kernel=STEPS, types=TYPES),
    "GAUSS, types": replace(parse_model("GAUSS", True), types=TYPES),
    "SIR, observed": replace(parse_model("mEXPN", True), method="observed"),
    "SIR, unobserved": replace(parse_model("mPLN", True), method="filter"),
}


def cascade(rng, size, silence=0.0):
    """With ties, lags on STEP's edges, history and imported events."""
    gaps = rng.exponential(0.3, size)
    gaps[size // 2] += silence
    times = np.round(np.cumsum(gaps) * 16) / 16
    return Cascade(
        times,
        1 + rng.pareto(0.8, size).clip(0, 6),
        recoveries=times + rng.integers(1, 40, size) / 16,
        types=rng.choice(TYPES, size),
        imported=rng.random(size) < 0.05,
        start=times[1],
    )


def parameters(rng, model):
    params = {name: rng.uniform(0.2, 0.9) for name in model.parameter_names()}
    params |= {name: own.typical * rng.uniform(0.9, 1.2) for name, own in model.shape.items()}
    params |= dict.fromkeys(model.scale_names[1::3], 0.0)
    return params | dict.fromkeys(model.population_names, 1e4)


def pairwise(one, model, params, step=np.inf):
    """Chances with a row for each parent, and those of no parent. Rates may change at `step`."""
    lags = one.times - one.times[:, None]
    codes = np.searchsorted(TYPES, one.types) if model.types else np.zeros(len(one), int)
    logs = np.full(lags.shape, -np.inf)
    background = np.zeros(len(one))
    for late in (False, True):
        now = params
        if model.varies:
            now = {name: params[name] for name in model.shape} | {"rho": params["rho"]}
            now |= zip(
                model.constant.weight_names,
                map(params.get, model.weight_names[late::2]),
                strict=True,
            )
        for a, b in np.ndindex(model.type_count, model.type_count):
            children = (codes == b) & ((one.times >= step) == late)
            pairs = (lags > 0) & (codes == a)[:, None] & children
            logs[pairs] = link_curve(model.constant, now, a, b).log_phi(lags[pairs])
            background[children] = now.get(f"mu[{TYPES[b]}]", now.get("mu", 0))
    if model.scores_recoveries:
        infectious = (lags > 0) & (one.times <= one.recoveries[:, None])
        logs = np.where(infectious, np.log(params["beta"]), -np.inf)
    logs += np.log(model.weights(one, params))[:, None]
    given = one.imported | (one.times < 0)
    logs[:, given] = -np.inf
    with np.errstate(divide="ignore"):
        logs = np.vstack((logs, np.log(np.where(given, 1, background))))
    chances = np.exp(logs - np.logaddexp.reduce(logs, axis=0))
    return chances[:-1], chances[-1]


def check(cascades, model, params, step=np.inf):
    observation = observe(cascades, model, None)
    table = events_table(observation.cascades, exact_causes(observation, params))
    for one, (_, rows) in zip(cascades, table.groupby("cascade", sort=False), strict=True):
        chances, spontaneous = pairwise(one, observation.model, params, step)
        children = chances.sum(axis=1)
        descendants = np.linalg.solve(np.eye(len(one)) - chances, children)
        expected = [
            np.maximum(chances.max(axis=0), spontaneous),
            spontaneous,
            children,
            descendants,
        ]
        found = rows[["probability", "spontaneous", "children", "descendants"]].to_numpy().T
        np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-9)
        latest = len(one) - 1 - (chances >= chances.max(axis=0) * (1 - 1e-12))[::-1].argmax(axis=0)
        parents = np.where(spontaneous > chances.max(axis=0), -1, latest)
        assert rows["parent"].tolist() == parents.tolist()


@pytest.mark.parametrize("name", MODELS)
def test_it_matches_the_sums_over_pairs(name):
    rng = np.random.default_rng(1)
    cascades = [cascade(rng, size) for size in (600, 3, 40, 200)]
    check(cascades, MODELS[name], parameters(rng, MODELS[name]))


@pytest.mark.parametrize("name", ["EXP", "mPL", "mGAUSS"])
@pytest.mark.parametrize("silence", [6, 30, 2000])
def test_a_long_silence_does_not_overflow(name, silence):
    rng = np.random.default_rng(2)
    check([cascade(rng, 400, silence)], MODELS[name], parameters(rng, MODELS[name]))


@pytest.mark.parametrize("types", [(), TYPES])
def test_rates_that_vary_are_taken_at_the_time_of_the_child(types):
    rng = np.random.default_rng(3)
    cascades = [cascade(rng, 300)]
    plain = observe(cascades, MODELS["mPL"], None)
    basis = bases_for([30], Observed(plain.cascades, plain.ends, 0))[0]
    model = replace(MODELS["types"], types=types, scale_basis=basis, background_basis=basis)
    check(cascades, model, parameters(rng, model), step=30)


def test_an_event_that_nothing_can_have_caused_is_refused():
    observation = observe(Cascade([0, 1, 9]), parse_model("LINEAR"), None)
    with pytest.raises(InputError, match="nothing can have caused the event at 9"):
        exact_causes(observation, {"kappa": 1, "theta": 0.5})


def test_rounded_times_are_integrated_over_their_bins():
    """The oracle weights uniform times within the bins by their likelihood."""
    stamps, marks = np.array([0.0, 1, 1, 1, 2, 4]), np.array([3.0, 1, 9, 1, 2, 1])
    params = {"kappa": 0.2, "theta": 0.8, "rho": 0.7}
    times = stamps + np.random.default_rng(4).random((20_000, 6))
    lags = times[:, None, :] - times[:, :, None]
    terms = (lags > 0) * marks[:, None] ** 0.7 * np.exp(-0.8 * lags)
    totals = terms.sum(axis=1) + (stamps == 0)
    weights = totals.prod(axis=1) * np.exp(0.2 * np.exp(-0.8 * (5 - times)) @ marks**0.7)
    chances = np.average(terms / totals[:, None, :], axis=0, weights=weights)

    recorded = observe_rounded(Cascade(stamps, marks), parse_model("mEXP"), None, 1, joint=True)
    table = parents_table(recorded, params, 1, seed=0)
    assert table["parent"].tolist() == [-1, *chances.argmax(axis=0)[1:]]
    assert table["probability"][1:].tolist() == pytest.approx(chances.max(axis=0)[1:], abs=0.06)
    assert table["children"].tolist() == pytest.approx(chances.sum(axis=1), abs=0.12)
    assert table["children"][1] == table["children"][3]
    assert table["descendants"][0] == pytest.approx(5)
