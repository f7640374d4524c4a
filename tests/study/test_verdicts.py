"""Bootstrap intervals, and the rule that turns one into a verdict."""

import numpy as np
import pytest

from hawkesn.study.shared.averages import compare_averages
from hawkesn.study.shared.verdicts import (
    Estimate,
    bootstrap,
    bootstrap_mean,
    bootstrap_median,
    finding,
    overall,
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
        (Estimate(cases=50), {"above": 0}, "not testable on this data"),
        (Estimate(), {"above": 0}, "not testable on this data"),
    ],
)
def test_the_whole_interval_decides(estimate, limits, verdict):
    assert finding(1, "part", "data", "measure", estimate, **limits).verdict == verdict


@pytest.mark.parametrize(
    ("verdicts", "parts", "verdict"),
    [
        ("HH", "ab", "holds"),
        ("HN", "aa", "holds"),
        ("HN", "ab", "unclear"),
        ("HU", "aa", "unclear"),
        ("HF", "aa", "mixed"),
        ("HFU", "abc", "mixed"),
        ("FUN", "abc", "fails"),
        ("NN", "ab", "not testable on this data"),
        ("", "", "not testable on this data"),
    ],
)
def test_a_claim_follows_from_its_rows(verdicts, parts, verdict):
    words = {"H": "holds", "F": "fails", "U": "unclear", "N": "not testable on this data"}
    assert overall(map(words.get, verdicts), parts) == verdict


@pytest.mark.parametrize(("name", "average"), [("mean", np.mean), ("median", np.median)])
def test_averages_are_compared_as_plain_resampling_of_whole_cascades_does(name, average):
    rng = np.random.default_rng(0)
    shared = rng.normal(size=(201, 1))
    first, second = shared + rng.normal(size=(201, 3)), shared + rng.normal(size=(201, 3)) + 1
    plain = bootstrap(lambda a, b: average(a) - average(b), first, second, rng=rng)
    found = compare_averages(np.subtract, [first, second], name, rng)
    assert found == pytest.approx(plain, abs=0.03)


@pytest.mark.parametrize(
    ("infinite", "verdict"),
    [
        ((0, 60), "holds"),
        ((90, 0), "fails"),
        ((48, 48), "unclear"),
        ((60, 90), "not testable on this data"),
    ],
)
def test_infinite_medians_lose_to_finite_ones_and_cannot_be_ranked(infinite, verdict):
    first, second = (np.where(np.arange(100) < count, np.inf, 1.0) for count in infinite)
    estimate = compare_averages(
        np.subtract, [first, second + 1], "median", np.random.default_rng(0)
    )
    assert finding(6, "part", "data", "measure", estimate, below=0).verdict == verdict
