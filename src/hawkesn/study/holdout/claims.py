"""Claim 6: held-out events favour the power law, and HawkesN."""

from collections.abc import Iterator

import pandas as pd

from hawkesn.study.holdout.table import AVERAGED, COLUMNS, PLUG_IN, SCORES, differences, pair_stream
from hawkesn.study.shared.fit_tables import headline, headline_models, prefix_fits
from hawkesn.study.shared.judge import PAPER_MODELS, Judge
from hawkesn.study.shared.verdicts import Finding, bootstrap_median, finding, findings_frame


def claims(fits: list[str], seed: int) -> pd.DataFrame:
    return findings_frame(*(judged(own, seed, name) for name, own in prefix_fits(fits, COLUMNS)))


def judged(fits: pd.DataFrame, seed: int, dataset: str) -> list[Finding]:
    judge = Judge(6, dataset, seed)
    return judge.given(PAPER_MODELS, fits, _holdout(judge, fits))


def _holdout(judge: Judge, fits: pd.DataFrame) -> Iterator[Finding]:
    scores = {view: headline(fits, column) for view, column in SCORES.items()}
    # Plug-in scores of HawkesN are mostly infinite, and so cannot rank its kernels.
    contests = [("PL", rival, PLUG_IN) for rival in ("EXP", "QEXP")]
    contests += [("PLN", rival, AVERAGED) for rival in ("EXPN", "QEXPN")]
    contests += [(f"{name}N", name, view) for view in scores for name in ("EXP", "PL", "QEXP")]
    fitted_as = headline_models(fits["model"].unique())
    for winner, loser, view in contests:
        rng = pair_stream(judge.seed, judge.dataset, view, fitted_as[winner], fitted_as[loser])
        estimate = bootstrap_median(differences(scores[view], winner, loser), rng)
        part = f"{winner} beats {loser} ({view})"
        measure = f"median over cascades of {winner}'s holdout score less {loser}'s"
        yield finding(judge.claim, part, judge.dataset, measure, estimate, below=0)
