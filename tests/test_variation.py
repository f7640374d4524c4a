"""The bases of rates that vary: their weights, their grids, and what is refused."""

import json

import numpy as np
import pandas as pd
import pytest

import hawkesn
from hawkesn import Cascade, InputError
from hawkesn.cascade import as_cascades
from hawkesn.variation.choices import Observed, bases_for, basis_from_json, basis_to_json

HOURS = np.sort(np.random.default_rng(0).uniform(0, 400, 900))
# Summer time begins there at 02:00 on 31 March.
START = pd.Timestamp("2024-03-25 05:10", tz="Europe/Berlin")
DATED = Cascade(START + pd.to_timedelta(HOURS, "h"), time_unit="h", start=START)
VARIATIONS = ["daily", "weekly", "smooth", [50, "5d"], ["2024-03-28", "2024-04-02 12:00"]]


def observed(cascade=DATED, end=400.0, resolution=0.0):
    return Observed(as_cascades(cascade), np.array([end]), resolution)


def peaks_at(basis, times):
    """The label of the weight that counts most at each time."""
    cells = basis.grid(observed().windows).cells_at(np.zeros(len(times), int), times)
    return [basis.labels[column] for column in basis.heights[cells].argmax(axis=1)]


@pytest.mark.parametrize("variation", VARIATIONS, ids=str)
def test_equal_weights_are_a_constant_rate_and_a_basis_is_saved_whole(variation):
    bases = bases_for(variation, observed())
    assert [len(one.labels) for one in bases] == sorted({len(one.labels) for one in bases})
    for basis in bases:
        assert len(set(basis.labels)) == basis.heights.shape[1]
        assert basis.heights.min() >= 0 and basis.heights.sum(axis=1) == pytest.approx(1)
        assert basis.shares.sum() == pytest.approx(1)
        edges = basis.grid(observed().windows).edges
        assert edges[0] == 0 and (np.diff(edges) > 0).all() and edges[-1] <= 400
        assert basis_from_json(json.loads(json.dumps(basis_to_json(basis)))) == basis


@pytest.mark.parametrize("variation", VARIATIONS[2:], ids=str)
def test_the_shares_are_those_of_the_observed_time(variation):
    for basis in bases_for(variation, observed()):
        _, edges, cells = basis.grid(observed().windows)
        assert basis.shares == pytest.approx(
            np.diff(edges, append=400) @ basis.heights[cells] / 400
        )


def test_a_rhythm_follows_the_wall_clock_across_summer_time():
    shown = (START + pd.to_timedelta(HOURS, "h")).floor("30min", ambiguous="raise")
    finest = bases_for("daily", observed())[-1]
    assert peaks_at(finest, HOURS) == shown.strftime("%H:%M").tolist()
    by_day = bases_for("weekly", observed())[0]
    assert peaks_at(by_day, HOURS) == shown.day_name().str[:3].tolist()


def test_steps_are_named_after_their_beginning():
    (timed,), (dated,) = (bases_for(steps, observed()) for steps in VARIATIONS[3:])
    assert peaks_at(timed, np.array([0, 49.9, 50, 120, 399])) == ["0", "0", "50", "120", "120"]
    # An hour is missing before the second date.
    hours = np.array([66.8, 66.9, 197.8, 197.9])
    assert peaks_at(dated, hours) == ["start", "2024-03-28", "2024-03-28", "2024-04-02T12:00"]


def test_no_cell_of_a_smooth_rate_cuts_a_time_bin():
    counts = observed(Cascade(4 * np.floor(HOURS / 4)), resolution=4.0)
    for basis in bases_for("smooth", counts):
        assert not (basis.grid(counts.windows).edges % 4).any()


PLAIN, IN_HOURS = Cascade(HOURS), Cascade(HOURS, time_unit="h")
QUAKES = Cascade(HOURS, 3 + HOURS % 1)


@pytest.mark.parametrize(
    ("data", "model", "options", "cause"),
    [
        (PLAIN, "EXP", {"vary": "daily"}, "names a rate and how it varies"),
        (PLAIN, "EXP", {"vary": {"theta": [5]}}, "only mu, and kappa or beta"),
        (PLAIN, "EXPN", {"vary": {"kappa": [5], "beta": [5]}}, "not both"),
        (PLAIN, "EXP", {"vary": {"mu": "monthly"}}, '"daily", "weekly", "smooth"'),
        (PLAIN, "EXP", {"vary": {"mu": []}}, "finite times after 0"),
        (PLAIN, "EXP", {"vary": {"mu": [-1, 5]}}, "`vary`"),
        (PLAIN, "EXP", {"vary": {"mu": [5, 900]}}, "at 900 lies outside the observation"),
        (PLAIN, "EXP", {"vary": {"mu": ["2024-03-28"]}}, "date"),
        (DATED, "EXP", {"vary": {"mu": ["2024-03-28", 5]}}, "all dates, or all times"),
        (DATED, "EXP", {"vary": {"mu": ["2024-03-01"]}}, "outside the observation"),
        (PLAIN, "EXP", {"vary": {"mu": "daily"}}, "needs the unit of the times"),
        ([IN_HOURS] * 2, "EXP", {"vary": {"mu": "daily"}}, "no calendar"),
        (IN_HOURS, "EXP", {"vary": {"mu": "daily"}, "until": 12}, "needs a whole cycle"),
        (IN_HOURS, "EXP", {"vary": {"mu": "weekly"}, "until": 100}, "needs a whole cycle"),
        (IN_HOURS, "EXP", {"vary": {"mu": "daily"}, "resolution": 24}, 'too wide.*"weekly"'),
        (IN_HOURS, "EXP", {"vary": {"mu": "daily"}, "until": 1e8}, "cycles are too many"),
        (PLAIN, "EXP", {"vary": {"mu": [5]}, "until": np.inf}, "finite `until`"),
        (PLAIN, "EXP", {"vary": {"kappa": [5]}, "subcritical": True}, "`subcritical`.*varies"),
        (PLAIN, "EXP", {"vary": {"kappa": [5]}, "fixed": {"kappa": 1}}, "both `vary` and"),
        (PLAIN, "EXP", {"vary": {"kappa": [5]}, "fixed": {"kappa[6]": 1}}, r"has kappa\[0\]"),
        (QUAKES, "ETAS", {"sir": True}, "no SIR twin"),
        (QUAKES, "ETAS", {"subcritical": True}, "`subcritical` is not built for ETAS"),
        (QUAKES, "ETASN", {}, "ETAS has no finite population"),
        (QUAKES, "ETAS", {"fixed": {"N": 1000}}, "ETAS has no parameter 'N'"),
        (QUAKES, "ETAS", {"until": np.inf}, "finite `until`"),
        (PLAIN, "ETAS", {}, "needs each event's magnitude"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_built_is_refused_by_name(data, model, options, cause):
    with pytest.raises(InputError, match=cause):
        hawkesn.fit(data, model, **options)
