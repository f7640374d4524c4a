"""The likelihood with event types, and with STEP, against its formula. All data are simulated."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from likelihood.pairwise import OfType
from likelihood.test_linear_weights import SHAPES, awkward_cascade, constant, steps, weekly

from hawkesn import Cascade
from hawkesn.kernels.step import StepFunction
from hawkesn.likelihood.linear.likelihood import LinearLikelihood
from hawkesn.likelihood.observation import observe
from hawkesn.model import parse_model

TYPES = ("a", "b", "c")
# Half of the times are whole numbers, so that many lags fall on an edge.
EDGES = [(0.0, 1.0, 2.0, 12.0), (0.0, 0.5, 3.0), (1.0, 2.0, 4.0, 12.0)]
CASES = [
    *[(name, "one shape") for name in ("EXP", "mEXPN", "mPL", "QEXPN", "SI", "mGAUSSN", "ETAS")],
    *[(name, "pairs") for name in ("EXP", "mEXPN", "mPL", "mGAUSSN", "ETAS")],
    *[(name, types) for name in ("STEP", "mSTEPN") for types in ("no types", "one shape")],
]


def typed_cascade(rng, started, imports, types, first_only):
    """Often a type is absent, or has no scored event."""
    one = awkward_cascade(rng, started, imports)
    labels = rng.choice(types[: 2 if first_only else 3], len(one))
    if first_only:
        labels[0] = types[-1]
    start = 0 if started else None
    return Cascade(one.times, one.marks, start=start, imported=one.imported, types=labels)


def weights_of(rng, params, name, labels):
    """Drawn, and put into `params` under their names."""
    values = rng.uniform(0.1, 2, 8)
    params |= zip([f"{name}[{label}]" for label in labels] or [name], values, strict=False)
    return values


def case(name, kind, seed):
    """The likelihood, its parameters, and for each cascade the formula of each type."""
    rng = np.random.default_rng([seed, *name.encode()])
    background, started, imports, joint, first_only = rng.random(5) < 0.5
    model = parse_model(name, bool(background))
    types = TYPES[:1] if kind == "no types" else TYPES
    cascades = [
        typed_cascade(rng, started, imports, types, first_only) for _ in range(1 + 2 * joint)
    ]
    endless = not model.background and name != "SI" and seed % 3 == 0
    until = math.inf if endless else [None, 10.0][rng.integers(2)]
    scale_way = constant if "STEP" in name else [constant, steps][seed % 2]
    background_way = [constant, steps, weekly][rng.integers(3)] if model.background else constant
    scale_basis, _, scale_edges = scale_way(np.ones(8))
    background_basis, _, background_edges = background_way(np.ones(8))
    edges = EDGES[seed // 2 % 3] if "STEP" in name else ()
    model = replace(
        model,
        kernel=StepFunction(edges) if edges else model.kernel,
        types=() if kind == "no types" else types,
        pairs=kind == "pairs",
        scale_basis=scale_basis,
        background_basis=background_basis,
    )
    power = rng.uniform(0, 1) * model.marked
    params = {model.mark_name: power} if model.marked else {}
    least = min(one.marks.min() for one in cascades)

    def link(parent, child):
        pair = f"[{parent},{child}]" * bool(model.types)
        if edges:
            bins = [f"{low:g}-{high:g}" for low, high in pairwise(edges)]
            areas = weights_of(rng, params, f"kappa{pair}", bins)[: len(bins)]
            return np.ones_like, {"areas": areas, "edges": edges}
        kappas = weights_of(rng, params, f"kappa{pair}", scale_basis.labels if scale_basis else [])
        shape = {
            key: params.setdefault(key + pair * model.pairs, rng.uniform(*ends))
            for key, ends in SHAPES[name].items()
        }
        return scale_way(kappas)[1], shape

    formulas = [[] for _ in cascades]
    for child in types:
        own = f"[{child}]" * bool(model.types)
        links = {parent: link(parent, child) for parent in types}
        mu = None
        if model.background:
            labels = background_basis.labels if background_basis else []
            mu = background_way(weights_of(rng, params, f"mu{own}", labels))[1]
        if model.finite:
            local = [
                (one.types == child) & (one.imported is None or ~one.imported) for one in cascades
            ]
            params[f"N{own}"] = max(*map(np.sum, local), 1) + rng.choice([0, 0.5, 20])
        for one, found in zip(cascades, formulas, strict=True):
            formula = OfType(
                one,
                one.times[-1] if until is None else until,
                model.kernel.name,
                {"N": params.get(f"N{own}", math.inf)},
                np.exp(power * (one.marks - least)) if name == "ETAS" else one.marks**power,
                None,
                mu,
                np.concatenate([scale_edges, background_edges, *np.add.outer(edges, one.times)]),
                child,
                links,
            )
            found.append(formula)
    assert sorted(params) == sorted(model.parameter_names())
    return LinearLikelihood(observe(cascades, model, until)), params, formulas


def residuals_of(by_type):
    """Those of each event's own type, and those of all the types together, in order of time."""
    scored = np.concatenate([formula.scored for formula in by_type])
    own = np.concatenate([formula.residuals() for formula in by_type])[np.argsort(scored)]
    stamps = [by_type[0].opens, *by_type[0].cascade.times[np.sort(scored)]]
    return own, [sum(formula.integral(*ends) for formula in by_type) for ends in pairwise(stamps)]


@pytest.mark.parametrize(("name", "kind"), CASES)
def test_the_likelihood_residuals_and_intensity_follow_the_formula(name, kind):
    possible = 0
    for seed in range(12):
        likelihood, params, formulas = case(name, kind, seed)
        wanted = sum(formula.loglik() for by_type in formulas for formula in by_type)
        assert likelihood(params) == pytest.approx(wanted, rel=1e-7, abs=1e-7), seed
        possible += wanted > -math.inf
        own, pooled = map(np.concatenate, zip(*map(residuals_of, formulas), strict=True))
        assert likelihood.residuals(params) == pytest.approx(own, rel=1e-6, abs=1e-7), seed
        found = likelihood.pooled_residuals(params)
        assert found == pytest.approx(pooled, rel=1e-6, abs=1e-7), seed
        times = np.concatenate([np.linspace(0.01, 11, 23), range(12), formulas[0][0].cascade.times])
        times = times[times >= 0]
        rates = sum(formula.intensity(times) for formula in formulas[0])
        assert likelihood.intensity(params, times) == pytest.approx(rates, rel=1e-6, abs=1e-8), seed
    assert possible >= 6


@pytest.mark.parametrize(
    ("name", "kind"), [("mEXPN", "one shape"), ("mPL", "pairs"), ("mSTEPN", "one shape")]
)
def test_the_derivatives_in_the_weights_are_those_of_the_likelihood(name, kind):
    for seed in range(3):
        likelihood, params, _ = case(name, kind, seed)
        names = likelihood.model.weight_names[::2]
        ones = np.ones(len(names))
        gradient, information = likelihood.weight_derivatives(params, names, ones)
        for place, weight in enumerate(names):
            above, below = (params | {weight: params[weight] + move} for move in (1e-5, -1e-5))
            slope = (likelihood(above) - likelihood(below)) / 2e-5
            assert gradient[place] == pytest.approx(slope, rel=1e-5, abs=1e-6)
            slopes = [likelihood.weight_derivatives(at, names, ones)[0] for at in (above, below)]
            row = (slopes[1] - slopes[0]) / 2e-5
            assert information[place] == pytest.approx(row, rel=1e-4, abs=1e-6)
