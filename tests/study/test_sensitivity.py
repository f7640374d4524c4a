"""The other choices: their refits, and when one counts as changing a verdict. All is simulated."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hawkesn import Cascade, fit, goodness_of_fit, simulate, simulate_sir
from hawkesn.cascade import as_cascades
from hawkesn.io.output.parquet import write_frame
from hawkesn.numerics.seeds import stream
from hawkesn.study.bias.claims import claims as claim_1
from hawkesn.study.bias.table import to_last_infection
from hawkesn.study.findings.table import findings
from hawkesn.study.fits.shard import TESTS, fit_shard
from hawkesn.study.popularity.claims import claim_7
from hawkesn.study.sensitivity import refits
from hawkesn.study.sensitivity.table import sensitivity
from hawkesn.study.shared.judge import under
from hawkesn.study.shared.readings import C_BOUND, LITERAL, SUBCRITICAL, TESTED, Reading
from hawkesn.study.shared.storage import load_frame, write_cascades
from hawkesn.study.shared.verdicts import NOT_TESTABLE, Finding, findings_frame, untestable

pytestmark = pytest.mark.filterwarnings("ignore::hawkesn.FitWarning")

SETTINGS = {
    "models": ["EXPN", "PL"],
    "prefix_share": 0.4,
    "observation": 100,
    "subcritical": True,
    "bounds": {"c": [0.1, 3]},
    "significance": 0.01,
    "time_resolution": 1,
}


@pytest.fixture(scope="module")
def cascades():
    runs = simulate("EXPN", {"kappa": 4, "theta": 0.01, "N": 80}, count=14, seed=1)
    return runs.take(np.flatnonzero(runs.sizes > 40))


@pytest.fixture(scope="module")
def refitted(cascades):
    return refits.Refits(cascades, SETTINGS)


@pytest.mark.parametrize(
    ("reading", "settings"),
    [
        (LITERAL, {}),
        (Reading(SUBCRITICAL, "lifted"), {"subcritical": False}),
        (Reading(C_BOUND, "lifted"), {"bounds": {"c": [0.1, None]}}),
    ],
)
def test_a_refit_is_what_a_run_with_that_setting_gives(cascades, refitted, reading, settings):
    run = fit_shard(cascades, SETTINGS | settings, seed=0, dataset="a").query("window == 'prefix'")
    columns = [*TESTS, "holdout"]
    found = refitted.table(reading)[columns]
    np.testing.assert_allclose(found, run[columns])
    assert found.equals(refitted.table(LITERAL)[columns]) == (reading == LITERAL)


def test_all_events_are_tested_under_the_first_fit_or_under_their_own(cascades, refitted):
    same, own = (refitted.table(Reading(TESTED, option)) for option in TESTED.others)
    refuted = 0
    for row, cascade in enumerate(cascades):
        first = fit(cascades.first(cascades.sizes * 2 // 5)[row], "EXPN").params
        if first["N"] < len(cascade):
            refuted += 1
            assert same.loc[row, list(TESTS)].tolist() == [1, 0, 0, 0]
        else:
            distance = goodness_of_fit(cascade, "EXPN", first)["ks_distance"]
            assert same.loc[row, "ks_distance"] == pytest.approx(distance)
        distance = goodness_of_fit(fit(cascade, "EXPN"))["ks_distance"]
        assert own.loc[row, "ks_distance"] == pytest.approx(distance)
    assert 0 < refuted < len(cascades)


def test_a_subsample_is_counted_and_holds_the_literal_option_too(cascades, tmp_path):
    write_cascades(cascades, path := tmp_path / "a.parquet")
    sizes, shares = pd.DataFrame({"size": cascades.sizes}), pd.DataFrame(columns=["dataset"])
    shares[["cascade", "bot_share"]] = None
    unbounded = SETTINGS | {"subcritical": False, "bounds": {}}
    found = refits.claims(str(path), sizes, shares, unbounded, 4, [], 0, "a")
    alike = found[found["part"].str.startswith("EXPN and PL")]
    assert alike["option"].tolist() == [TESTED.literal, *TESTED.others]
    assert set(alike["subsample"]) == set(alike["cases"]) == {4}


@pytest.mark.parametrize("models", [["GAUSS"], ["EXP"], ["EXPN", "PL"]])
def test_a_run_with_nothing_to_judge_still_gets_both_tables(models, tmp_path):
    lonely = as_cascades([Cascade([0]), Cascade([0, 0, 5])])
    rows = refits.judged(lonely, None, SETTINGS | {"models": models}, 0, "a")
    write_frame(findings_frame(rows), tmp_path / "refits.parquet")
    untested = findings_frame([untestable(4, "every part", "a", "no fits")])
    parts = pd.concat([untested, load_frame(tmp_path / "refits.parquet")], ignore_index=True)
    assert not sensitivity(parts, {"a"})["changes"].any()
    table = findings(parts, {"a"})
    assert set(table["verdict"]) == {NOT_TESTABLE}
    assert set(table["survives"]) == {""}
    assert parts["value"].dtype == float


def part(name, verdict, subsample=None, lifted=None):
    """A part's literal verdict on all cascades, and both options' on a subsample."""
    row = Finding(6, name, "a", "measure", 0, 0, 0, 50, "rule", verdict)
    options = {"kept": subsample or verdict, "lifted": lifted or verdict}
    return [row, *(under(replace(row, verdict=v), C_BOUND, o) for o, v in options.items())]


@pytest.mark.parametrize(
    ("subsample", "lifted", "changes"),
    [
        ("holds", "fails", True),
        ("holds", "unclear", True),
        ("unclear", "fails", True),
        ("unclear", "unclear", False),
        ("unclear", "holds", False),
        ("holds", "not testable on this data", False),
    ],
)
def test_a_smaller_sample_alone_changes_no_verdict(subsample, lifted, changes):
    table = sensitivity(findings_frame(part("one", "holds", subsample, lifted)), {"a"})
    assert table["changes"].tolist() == [False, changes]


@pytest.mark.parametrize(
    ("lifted", "survives", "changed_by"),
    [
        (("holds", "holds", "fails"), ["yes", "yes", "yes", "yes"], ""),
        (("unclear", "holds", "fails"), ["yes", "no", "yes", "yes"], ""),
        (("fails", "holds", "fails"), ["in part", "no", "yes", "yes"], ""),
        (("holds", "holds", "holds"), ["no", "yes", "yes", "no"], "bound on c: lifted (holds)"),
    ],
)
def test_a_mixed_claim_survives_in_part_if_a_row_is_reversed(lifted, survives, changed_by):
    rows = zip("abc", ("holds", "holds", "fails"), lifted, strict=True)
    parts = findings_frame(*(part(name, verdict, lifted=other) for name, verdict, other in rows))
    table = findings(parts, {"a"}).query("claim == 6")
    assert table["survives"].tolist() == survives
    assert table[["verdict", "changed_by"]].iloc[0].tolist() == ["mixed", changed_by]


def test_a_few_wild_forecasts_turn_the_mean_and_a_further_model_turns_nothing():
    errors = {"EXP": np.linspace(1, 2, 100)[:, None], "EXPN": np.linspace(0.5, 1, 100)[:, None]}
    errors["EXPN"][::5] = 100
    found = findings_frame(claim_7(errors, 0, "a"))
    verdicts = found.query("part == 'EXPN beats EXP' and choice == 'average'")["verdict"]
    assert verdicts.tolist() == ["holds", "fails", "holds"]
    further = errors | {"GAUSS": np.where(errors["EXP"] < 1.3, np.inf, 0)}
    pd.testing.assert_frame_equal(findings_frame(claim_7(further, 0, "a")), found)


def test_outbreaks_are_refitted_to_their_last_infection():
    grid = {"range": [1, 2], "grid_points": 2, "population": 50, "c": 2, "runs": 20, "batch": 20}
    errors = to_last_infection(grid, 3).set_index(["law", "beta", "pace", "parameter"])
    rng = stream(3, "bias", "exponential", 2.0, 1.0)
    runs = simulate_sir("EXPN", {"beta": 2, "gamma": 1, "N": 50}, count=20, seed=rng)
    last, whole = (abs(fit(runs, "EXPN", end).params["theta"] - 1) for end in (None, math.inf))
    found = errors.loc[("exponential", 2, 1, "gamma"), "absolute_error"]
    assert found == pytest.approx(last, rel=1e-3) != whole


def test_claim_1_reads_the_last_infection_first():
    def errors(beta_error, slope):
        return pd.DataFrame(
            {"law": law, "beta": beta, "pace": 1, "branching_factor": beta, "parameter": name}
            | {"absolute_error": beta_error if name == "beta" else 2 + slope * beta}
            for law, pace in {"exponential": "gamma", "power_law": "theta"}.items()
            for beta in np.linspace(1, 2, 12)
            for name in ("beta", pace, "N")
        )

    found = claim_1(errors(9, 0.5).assign(method="hawkesn"), errors(0.5, -0.5), 0)
    assert set(found.query("literal or option == 'median'")["verdict"]) == {"holds"}
    assert set(found.query("not literal and option != 'median'")["verdict"]) == {"fails"}
