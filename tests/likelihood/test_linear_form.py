"""The closed form in a common factor and in N, against the plain sum."""

import math
from dataclasses import replace

import numpy as np
import pytest

from hawkesn import Cascade
from hawkesn.likelihood.choice import likelihood_of
from hawkesn.likelihood.observation import observe
from hawkesn.likelihood.plain_sum import direct_loglik
from hawkesn.model import parse_model

TIMES = [[0, 0, 0.5, 0.5, 1.25, 3], [0, 0.25, 2, 2.5], [0, 1, 1.5]]


@pytest.mark.parametrize("name", ["EXP", "mEXPN", "mPLN", "mGAUSSN"])
@pytest.mark.parametrize("method", [None, "hawkesn"])
@pytest.mark.parametrize("background", [False, True])
@pytest.mark.parametrize("start", [None, -0.75])
def test_the_linear_form_is_the_joint_log_likelihood(name, method, background, start):
    model = replace(parse_model(name, background), method=method)
    cascades = [Cascade(times, 1 + 3 * np.arange(len(times)), start=start) for times in TIMES]
    observation = observe(cascades, model, [5, 4, 6])
    form = likelihood_of(observation).linear_form()
    shapes = {key: value * np.array([0.7, 1.6]) for key, value in model.typical_shape().items()}
    if model.marked:
        shapes["rho"] = np.array([0.2, 0.6])
    terms = form.terms(shapes, odds=np.array([0.3, 2.0]))
    populations = np.array([6, 9.5, 400] if model.finite else [math.inf])
    depletion = 0.0
    if model.finite:
        depletion = form.depletion_curve(0, 7)(np.log1p(populations - form.size))
    factor = 1.7
    found = form.scored * math.log(factor) + terms.log_rates + depletion
    found -= factor * form.exposure(terms, populations)

    assert form.scored == observation.scored.sum()
    assert found.shape == (2, len(populations))
    for (row, column), loglik in np.ndenumerate(found):
        params = {key: values[row] for key, values in shapes.items()}
        params |= {model.scale: factor * terms.scale[row, 0], "N": populations[column]}
        if background:
            params["mu"] = factor * terms.ratio[row, 0]
        expected = direct_loglik(observation.under(model.hawkes), model.to_hawkes(params))
        assert loglik == pytest.approx(expected, rel=1e-8)
