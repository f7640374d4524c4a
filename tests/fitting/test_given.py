"""Events that excite and are not scored, and the draws of rounded times. All are simulated."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import softmax

import hawkesn
from benchmarks.rounding_simulators import exponential, family
from benchmarks.varying_simulators import offspring, stepped
from hawkesn import Cascade
from hawkesn.cascade import as_cascades
from hawkesn.fitting.options import Options
from hawkesn.fitting.problem import Problem
from hawkesn.fitting.rounding.bins import observe_rounded
from hawkesn.fitting.rounding.hidden import HiddenTimes
from hawkesn.likelihood.choice import likelihood_of, sir_twin
from hawkesn.likelihood.linear.excitation import Excitation
from hawkesn.likelihood.timeline import Timeline
from hawkesn.model import parse_model

pytestmark = pytest.mark.filterwarnings("ignore::hawkesn.errors.FitWarning")


@pytest.mark.parametrize(
    ("model", "params"),
    [
        ("mEXPN", {"kappa": 0.4, "theta": 1, "rho": 0.3, "N": 400}),
        ("PL", {"kappa": 2, "theta": 1.5, "c": 2}),
        ("WEIBULL", {"kappa": 0.5, "scale": 4, "stretch": 0.7}),
    ],
)
def test_the_likelihood_given_a_history_is_the_whole_less_that_of_the_history(
    stream, model, params
):
    times = stream(1, 0.5, 1, 100)
    marks = np.random.default_rng(0).integers(1, 99, len(times))
    params = params | {"mu": 0.7}
    cascade = Cascade(times, marks, start=0)
    whole, early = (hawkesn.loglik(cascade, model, params, end) for end in (100, 60))
    late = hawkesn.loglik(Cascade(times, marks, start=60), model, params, 40)
    assert late == pytest.approx(whole - early, rel=1e-8)


def test_imported_cases_are_not_taken_for_offspring():
    rng = np.random.default_rng(0)
    imports = rng.uniform(0, 400, 600)
    local = offspring(rng, imports, stepped([], [0.4]), 0.4, exponential, 400)
    times = np.append(imports, local)
    flagged = Cascade(times, imported=np.arange(len(times)) < len(imports))
    fit = hawkesn.fit(flagged, "EXP")
    assert fit.params == pytest.approx({"kappa": 0.4, "theta": 1}, rel=0.2)
    assert fit.branching_interval()[0] < 0.4 < fit.branching_interval()[1] < 0.5
    assert len(hawkesn.residuals(fit)) == len(local)
    # They use up nobody, so the local cases alone must fit into the population.
    assert hawkesn.fit(flagged, "EXPN", fixed={"N": len(local)}).converged


def test_flags_that_are_all_false_change_nothing(stream):
    times = stream(1, 0.5, 1, 100)
    flagged = Cascade(times, imported=np.zeros(len(times)))
    assert hawkesn.fit(flagged, "PLN") == hawkesn.fit(Cascade(times), "PLN")


def test_rho_may_pass_1_only_after_a_history_with_marks_that_are_no_counts():
    rng = np.random.default_rng(0)
    times = np.append(-0.1, family(rng, exponential(rng, 200), 0.01, exponential, 10))
    for mark, passes in ((10.5, True), (10, False)):
        marks = np.append(mark, np.ones(len(times) - 1))
        fit = hawkesn.fit(Cascade(times, marks, start=0), "mEXP", 10)
        assert (fit.params["rho"] > 1) == passes


BINS = [0, 0, 1, 2, 2, 2, 3]
SHAPE = {"theta": 2.5}
# A cascade, a model, `vary` and the parameters.
SAMPLED = {
    "steps of kappa inside bins": (
        Cascade(BINS),
        "EXP",
        {"kappa": [1.4, 2.5]},
        {"kappa[0]": 0.3, "kappa[1.4]": 2.0, "kappa[2.5]": 0.4},
    ),
    "steps of mu inside bins": (
        Cascade(BINS, start=0),
        "EXP",
        {"mu": [0.5, 2.3]},
        {"kappa": 0.5, "mu[0]": 0.2, "mu[0.5]": 2.0, "mu[2.3]": 0.3},
    ),
    "history": (Cascade([-2, -1, -1, 0, 1, 1, 2], start=0), "EXPN", None, {"kappa": 2, "N": 10}),
    "imported": (
        Cascade(BINS, imported=[1, 0, 0, 1, 0, 0, 1]),
        "EXPN",
        None,
        {"kappa": 1.5, "N": 8},
    ),
    "initial": (
        replace(as_cascades(Cascade(BINS)), initial=np.arange(7) < 2),
        "EXP",
        None,
        {"kappa": 0.8},
    ),
}


@pytest.mark.parametrize("kind", SAMPLED)
def test_the_sampler_agrees_with_even_draws_weighed_by_their_likelihood(kind):
    cascade, model, vary, params = SAMPLED[kind]
    params, count = params | SHAPE, 20_000
    options = Options(resolution=1, vary=vary)
    seen = Problem.of(as_cascades(cascade), model, options, joint=True).observation

    def recorded_clock(draws):
        return draws.cascades.times.reshape(count, -1) + draws.shifts[:, None]

    even = HiddenTimes(seen, 1.0, 5).spread(count)
    weights = softmax(_logliks(even, params))
    wanted = weights @ recorded_clock(even)
    drawn = recorded_clock(HiddenTimes(seen, 1.0, 1).redraw(params, count))
    assert np.abs(wanted - recorded_clock(even).mean(axis=0)).max() > 0.1
    assert drawn.mean(axis=0) == pytest.approx(wanted, abs=0.03)


def _logliks(draws, params):
    """Of each draw, from one pass over them all."""
    count = len(draws.ends)
    timeline = Timeline.of(draws)
    curve = draws.model.unit_curve(params)
    weights = draws.model.weights(draws.cascades, params)
    log_heights, areas, log_unit = Excitation(timeline).sums(curve, weights)
    scale, background = timeline.levels(params)
    spent = scale * math.exp(log_unit) * areas + background * timeline.spans
    spent *= timeline.susceptible(params.get("N", math.inf))
    rates = (scale * np.exp(log_heights + log_unit) + background)[timeline.is_scored]
    rates *= 1 - (timeline.infected[timeline.is_scored] - 1) / params.get("N", math.inf)
    owners = np.repeat(np.arange(count), draws.scored)
    logs = np.bincount(owners, np.log(rates), count)
    logliks = logs - np.add.reduceat(spent, timeline.offsets[:-1])
    assert logliks[0] == pytest.approx(likelihood_of(draws.take([0]))(params))
    return logliks


@pytest.mark.parametrize(
    ("counts", "sir", "seeds"),
    [
        ([50, 14, 16, 20, 25, 30], True, 50),
        # A post may bring such a burst.
        ([50, 14, 16, 20, 25, 30], False, 0),
        # One case could have begun these.
        ([4, 5, 9, 14, 20], True, 0),
        ([15, 40, 90, 150], True, 0),
        ([8, *[0] * 150, *[1, 0, 0] * 10], False, 8),
    ],
)
def test_a_first_bin_is_given_if_one_event_could_hardly_have_filled_it(counts, sir, seeds):
    outbreak = as_cascades(Cascade(np.repeat(range(len(counts)), counts)))
    model = sir_twin(parse_model("EXPN"), outbreak) if sir else parse_model("EXPN")
    initial = observe_rounded(outbreak, model, None, 1.0, joint=True).cascades.initial
    assert (0 if initial is None else initial.sum()) == seeds
