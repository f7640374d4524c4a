"""Bootstrap intervals, and the rule that turns one into a verdict."""

import numpy as np
import pytest

from hawkesn.study.shared.verdicts import (
    Estimate,
    bootstrap,
    bootstrap_mean,
    bootstrap_median,
    finding,
)


@pytest.mark.parametrize("cases", [200, 201])
@pytest.mark.parametrize(
    ("shortcut", "statistic"), [(bootstrap_mean, np.mean), (bootstrap_median, np.median)]
)
def test_a_shortcut_gives_the_interval_of_plain_resampling(shortcut, statistic, cases):
    rng = np.random.default_rng(0)
    values = rng.normal(size=cases).round(1 if statistic is np.mean else 9)
    assert shortcut(values, rng) == pytest.approx(bootstrap(statistic, values, rng=rng), abs=0.03)


@pytest.mark.parametrize(
    ("estimate", "limits", "verdict"),
    [
        (Estimate(2, 1, 3, 50), {"above": 0}, "holds"),
        (Estimate(2, 1, 3, 50), {"below": 0}, "fails"),
        (Estimate(2, -1, 3, 50), {"above": 0}, "unclear"),
        (Estimate(2, 1, 3, 50), {"above": 0, "below": 4}, "holds"),
        (Estimate(2, 1, 3, 50), {"above": 0, "below": 2.5}, "unclear"),
        (bootstrap_mean([1, 2, 3], np.random.default_rng(0)), {"above": 0}, "unclear"),
        (Estimate(), {"above": 0}, "not testable on this data"),
    ],
)
def test_the_whole_interval_decides(estimate, limits, verdict):
    assert finding(1, "part", "data", "measure", estimate, **limits).verdict == verdict
