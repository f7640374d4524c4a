"""The paper's claims 2 to 6, judged on one data set's fits.

As in the paper, the fits are the marked ones where there are marks, and times are as recorded.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hawkesn.numerics.seeds import stream
from hawkesn.study.best_fit import table as best_fit
from hawkesn.study.goodness_of_fit.table import TESTS
from hawkesn.study.holdout import table as holdout
from hawkesn.study.shared.fit_tables import by_cascade, headline, headline_models
from hawkesn.study.shared.verdicts import (
    Finding,
    bootstrap_mean,
    bootstrap_median,
    finding,
    findings_frame,
    untestable,
)

COLUMNS = list(dict.fromkeys([*best_fit.COLUMNS, *holdout.COLUMNS, *TESTS.values()]))

# The models, figures and limits that the claims name.
_SIX = ["EXP", "EXPN", "PL", "PLN", "QEXP", "QEXPN"]
_LB_PASS_RATE, _ALIKE_SHARE, _BOT_WIN_SHARE = 0.976, 0.73, 0.6
_DISTANCE_GAP, _SIZE_LIMIT, _MANY_BOTS = 0.05, 2500, 0.9
# The paper does not say what "about" and "alike" mean. Here they mean this far either way.
_NEAR_RATE, _NEAR_SHARE = 0.02, 0.05


@dataclass(frozen=True)
class _Judge:
    claim: int
    dataset: str
    seed: int

    def mean(self, part: str, measure: str, values: pd.Series, **limits: float) -> Finding:
        estimate = bootstrap_mean(values.dropna(), stream(self.seed, self.dataset, part))
        return finding(self.claim, part, self.dataset, measure, estimate, **limits)


def fit_claims(
    fits: pd.DataFrame, bot_shares: pd.Series | None, seed: int, dataset: str
) -> pd.DataFrame:
    """A row for each part of claims 2 to 6. `bot_shares` is None without real bot scores."""
    needs = {2: [*_SIX, "SI"], 3: _SIX, 4: ["EXPN", "PL"], 5: ["EXPN", "PL"], 6: _SIX}
    parts = {
        2: _tests(_Judge(2, dataset, seed), fits),
        3: _finite_population(_Judge(3, dataset, seed), fits),
        4: _size_and_duration(_Judge(4, dataset, seed), fits),
        5: _bots(_Judge(5, dataset, seed), fits, bot_shares),
        6: _holdout(_Judge(6, dataset, seed), fits),
    }
    fitted = headline_models(fits["model"].unique())
    findings: list[Finding] = []
    for claim, models in needs.items():
        if missing := [model for model in models if model not in fitted]:
            reason = f"the run does not fit {', '.join(missing)}"
            findings.append(untestable(claim, "every part", dataset, reason))
        else:
            findings += parts[claim]
    return findings_frame(findings)


def _near(target: float, margin: float) -> dict[str, float]:
    return {"above": target - margin, "below": target + margin}


def _tests(judge: _Judge, fits: pd.DataFrame) -> Iterator[Finding]:
    passes = {test: headline(fits, column) for test, column in TESTS.items()}
    yield judge.mean(
        "Ljung-Box passes on about 97.6% of cascades",
        "LB pass rate, over the six models",
        passes["LB"][_SIX].mean(axis="columns"),
        **_near(_LB_PASS_RATE, _NEAR_RATE),
    )
    yield judge.mean(
        "KS is harder to pass than ED",
        "KS pass rate less ED's, over the six models",
        (passes["KS"] - passes["ED"])[_SIX].mean(axis="columns"),
        below=0,
    )
    overall = (passes["KS"] + passes["ED"] + passes["LB"]) / 3
    weakest = overall[_SIX].mean().fillna(np.inf).idxmin()
    yield judge.mean(
        "SI passes least",
        f"SI's pass rate over the three tests, less that of the weakest other model, {weakest}",
        overall["SI"] - overall[weakest],
        below=0,
    )


def _finite_population(judge: _Judge, fits: pd.DataFrame) -> Iterator[Finding]:
    passes = headline(fits, "ks_pass")
    for hawkes, effect, limits in (
        ("QEXP", "helps QEXP", {"above": 0.0}),
        ("PL", "hurts PL", {"below": 0.0}),
        ("EXP", "leaves EXP alike", _near(0, _NEAR_RATE)),
    ):
        measure = f"KS pass rate of {hawkes}N less that of {hawkes}"
        gains = passes[f"{hawkes}N"] - passes[hawkes]
        yield judge.mean(f"A finite population {effect}", measure, gains, **limits)


def _size_and_duration(judge: _Judge, fits: pd.DataFrame) -> Iterator[Finding]:
    results = best_fit.contests(fits, "EXPN", "PL")
    size, duration, wins = results["size"], results["duration"], results["first_wins"]
    measure = "share that {} fits better, of cascades {} the median, where both pass KS"
    yield judge.mean(
        "EXPN fits large, short cascades better",
        measure.format("EXPN", "larger and shorter than"),
        wins[(size > 50) & (duration < 50)],
        above=0.5,
    )
    yield judge.mean(
        "PL fits small, long cascades better",
        measure.format("PL", "smaller and longer than"),
        1 - wins[(size < 50) & (duration > 50)],
        above=0.5,
    )


def _bots(judge: _Judge, fits: pd.DataFrame, shares: pd.Series | None) -> Iterator[Finding]:
    distances = headline(fits, "ks_distance")[by_cascade(fits, "size") < _SIZE_LIMIT]
    lead = (distances["PL"] - distances["EXPN"]).dropna()
    alike = lead.abs() < _DISTANCE_GAP
    yield judge.mean(
        "EXPN and PL are within 0.05 in KS distance on about 73% of cascades",
        f"share within {_DISTANCE_GAP}, of cascades under {_SIZE_LIMIT} events",
        alike,
        **_near(_ALIKE_SHARE, _NEAR_SHARE),
    )
    part = "Above 90% bots, EXPN wins about 60% of the rest"
    if shares is None:
        yield untestable(judge.claim, part, judge.dataset, "there are no real bot scores")
    else:
        wins = lead[~alike & (shares.loc[lead.index] > _MANY_BOTS)] > 0
        measure = "share that EXPN fits better, of those not alike with over 90% bots"
        yield judge.mean(part, measure, wins, **_near(_BOT_WIN_SHARE, _NEAR_SHARE))


def _holdout(judge: _Judge, fits: pd.DataFrame) -> Iterator[Finding]:
    scores = {view: headline(fits, column) for view, column in holdout.SCORES.items()}
    # Plug-in scores of HawkesN are mostly infinite, and so cannot rank its kernels.
    contests = [("PL", rival, holdout.PLUG_IN) for rival in ("EXP", "QEXP")]
    contests += [("PLN", rival, holdout.AVERAGED) for rival in ("EXPN", "QEXPN")]
    contests += [(f"{name}N", name, view) for view in scores for name in ("EXP", "PL", "QEXP")]
    fitted_as = headline_models(fits["model"].unique())
    for winner, loser, view in contests:
        rng = holdout.pair_stream(
            judge.seed, judge.dataset, view, fitted_as[winner], fitted_as[loser]
        )
        estimate = bootstrap_median(holdout.differences(scores[view], winner, loser), rng)
        part = f"{winner} beats {loser} ({view})"
        measure = f"median over cascades of {winner}'s holdout score less {loser}'s"
        yield finding(judge.claim, part, judge.dataset, measure, estimate, below=0)
