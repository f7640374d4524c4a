"""Claim 9: the observed size is likelier under PLN than under EXPN."""

from collections.abc import Iterable

import pandas as pd

from hawkesn.numerics.arrays import Floats
from hawkesn.study.shared.averages import compare_averages, wins
from hawkesn.study.shared.judge import NEAR_SHARE, Judge, near
from hawkesn.study.shared.readings import AVERAGE, CONDITION, MARGIN, PAIRED, SMOOTHING, Reading
from hawkesn.study.shared.verdicts import Finding, findings_frame, untestable
from hawkesn.study.size_likelihood.table import MODELS

# The one data set on which the paper finds EXPN and PLN alike.
_ALIKE_ON = "NEWS"


def claims(scores: pd.DataFrame, datasets: Iterable[str], seed: int) -> pd.DataFrame:
    return findings_frame(
        *(_likelier(Judge(9, name, seed), scores[scores["dataset"] == name]) for name in datasets)
    )


def _likelier(judge: Judge, scores: pd.DataFrame) -> Iterable[Finding]:
    alike = judge.dataset == _ALIKE_ON
    relation = "as likely under PLN as" if alike else "likelier under PLN than"
    part = f"The observed size is {relation} under EXPN"
    if set(scores["model"]) != set(MODELS):
        reason = f"the run does not fit both {' and '.join(MODELS)}"
        return [untestable(judge.claim, part, judge.dataset, reason)]
    scores = scores.set_index(["cascade", "model"])

    def contest(reading: Reading) -> Finding:
        chances = scores["probability" if reading.literal(SMOOTHING) else "narrow_probability"]
        if not reading.literal(CONDITION):
            chances = chances * scores["reached_share"]
        expn, pln = chances.unstack()[["EXPN", "PLN"]].dropna().to_numpy().T
        limits = near(0.5, NEAR_SHARE, reading) if alike else {"above": 0.5}
        if (average := reading[AVERAGE]) == PAIRED:
            measure = "share of cascades whose size is likelier under PLN, with ties as a half"
            return judge.mean(part, measure, pd.Series(wins(expn, pln)), **limits)
        measure = f"{average} probability of the size under PLN, as a share of PLN's plus EXPN's"
        estimate = compare_averages(_share, [pln, expn], average, judge.stream(part))
        return judge.finding(part, measure, estimate, **limits)

    return judge.tried(contest, AVERAGE, CONDITION, SMOOTHING, *[MARGIN] * alike)


def _share(own: Floats, rival: Floats) -> Floats:
    return own / (own + rival)
