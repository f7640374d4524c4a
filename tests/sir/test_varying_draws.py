"""Draws of exact times under SIR, where the rates have steps and some cases are given."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sir.varying import stepped

from hawkesn import Cascade
from hawkesn.cascade import as_cascades
from hawkesn.fitting.rounding.bins import observe_rounded
from hawkesn.fitting.rounding.sir_hidden import HiddenOutbreaks
from hawkesn.likelihood.choice import likelihood_of


def sampler(outbreaks, model, until):
    return HiddenOutbreaks(observe_rounded(outbreaks, model, until, 1.0, joint=True), 1.0, 0)


@pytest.mark.parametrize("method", ["observed", "filter"])
@pytest.mark.parametrize("mus", [None, (1.5, 0.1)])
def test_draws_follow_the_distribution_that_weighting_even_ones_gives(method, mus):
    # History, a local case, and then an imported and a local one in a bin that a step cuts.
    stamps, exits = np.array([-1, 0, 1, 1.0]), np.array([1, 1, 2, 2.0])
    imported = np.array([False, False, True, False])
    edges, betas, gamma, size = np.array([0, 1.4, 3]), np.array([1.6, 0.5]), 1.2, 4
    rng = np.random.default_rng(0)
    times = stamps + rng.random((400_000, 4))
    ends = exits + rng.random(times.shape)
    if method == "filter":
        ends = times + rng.exponential(1 / gamma, times.shape)

    def exposure(levels, start, stop):
        """The integral of the rate times S/N."""
        sums = np.append(0, np.cumsum(np.diff(edges) * levels))
        local = [np.clip(times[:, [case]], start, stop) for case in np.flatnonzero(~imported)]
        low, high, *cuts = (np.interp(at, edges, sums) for at in (start, stop, *local))
        return (high - low - sum(high - cut for cut in cuts) / size).sum(axis=1)

    backgrounds = np.array(mus or (0, 0))
    infectious = ((times[:, :, None] < times[:, None]) & (ends[:, :, None] > times[:, None])).sum(1)
    step = (times > 1.4).astype(int)
    chances = (backgrounds[step] + betas[step] * infectious)[:, [1, 3]].prod(axis=1)
    chances *= np.exp(-exposure(betas, times, ends) - exposure(backgrounds, 0, 3))
    chances *= (ends > times).all(axis=1)
    chances *= np.exp(-gamma * (ends - times).sum(axis=1)) if method == "observed" else 1
    wanted = np.average(times, axis=0, weights=chances)

    outbreaks = [Cascade(stamps, recoveries=exits, imported=imported, start=0)] * 3000
    model = stepped("EXPN", method, outbreaks, 3, [1.4], mus and [1.4])
    hidden = sampler(outbreaks, model, 2 if method == "observed" else 3)
    params = dict(zip(model.weight_names, [*betas, *backgrounds], strict=False))
    params |= {"gamma": gamma, "N": size}
    hidden.redraw(params, 3)
    drawn = hidden.redraw(params, 3).cascades
    found = drawn.times[~drawn.imported].reshape(-1, 3).mean(axis=0)
    assert np.abs(stamps + 0.5 - wanted).max() > 0.1
    assert found == pytest.approx(wanted[~imported], abs=0.015)
    assert drawn.times[drawn.imported].mean() == pytest.approx(wanted[2], abs=0.015)
    assert drawn.started


def test_initial_cases_stay_where_the_model_takes_over():
    outbreak = as_cascades(Cascade([0] * 5 + [1, 1, 2]))
    outbreak = replace(outbreak, initial=outbreak.times == 0)
    hidden = sampler(outbreak, stepped("EXPN", "exact", outbreak, 3), 2)
    draws = hidden.redraw({"beta": 0.5, "gamma": 0.3, "N": 50}, 4)
    assert (draws.cascades.initial == (draws.cascades.times == 0)).all()
    assert (*draws.shifts, *draws.ends, *draws.scored) == (1,) * 4 + (2,) * 4 + (3,) * 4


def test_an_imported_case_opens_a_first_bin_that_it_shares():
    outbreaks = [Cascade([0, 0, 0, 1], imported=[0, 1, 0, 0])] * 50
    hidden = sampler(outbreaks, stepped("EXP", "exact", outbreaks, 2), 1)
    assert (hidden.spread().scored == 3).all()
    assert (hidden.redraw({"beta": 0.5, "gamma": 0.3}).scored == 3).all()


@pytest.mark.parametrize("step", [5, "2024-03-06"])
def test_the_steps_of_a_draw_stay_on_the_recorded_clock(step):
    dates = pd.Timestamp("2024-03-01") + pd.to_timedelta([2, 3, 3, 4, 4, 4], "D")
    outbreak = Cascade(dates, time_unit="d", start="2024-03-01")
    model = stepped("EXP", "exact", outbreak, 9, [step])
    params = dict(zip(model.scale_names, [1.0, 0.0], strict=True)) | {"gamma": 0.3}
    draws = sampler(outbreak, model, 9).redraw(params, 3)
    edges = draws.grids()[0].edges.reshape(3, 2) + draws.shifts[:, None]
    assert np.floor(edges[:, 0]).tolist() == [2] * 3
    assert edges[:, 1] == pytest.approx(5)
    assert math.isfinite(likelihood_of(draws)(params))
