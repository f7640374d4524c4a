"""Claim 7: which forecasts of final size are best."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from hawkesn.numerics.arrays import Floats
from hawkesn.study.popularity.errors import ENSEMBLE, SEISMIC
from hawkesn.study.shared.averages import compare_averages, judged_rows, wins
from hawkesn.study.shared.cross_validation import without_failures
from hawkesn.study.shared.judge import PAPER_MODELS, Judge
from hawkesn.study.shared.readings import AVERAGE, FAILURES, PAIRED, Reading
from hawkesn.study.shared.verdicts import Finding, untestable

# Each part's method, and those that it should beat.
_PARTS = {
    "PL is the best single model": ("PL", [name for name in PAPER_MODELS if name != "PL"]),
    "EXPN beats EXP": ("EXPN", ["EXP"]),
    "EXPN+PL beats all": (ENSEMBLE, [*PAPER_MODELS, SEISMIC]),
}


def claim_7(errors: Mapping[str, Floats], seed: int, dataset: str) -> list[Finding]:
    """Judge the claim from each method's errors on the same cascades; a failure's is infinite."""
    judge = Judge(7, dataset, seed)
    rows, subsample = judged_rows(max(map(len, errors.values())), judge.stream("claim 7"))
    every = {
        name: errors[name][rows] for name in (*PAPER_MODELS, ENSEMBLE, SEISMIC) if name in errors
    }
    common = {name: values for name, values in without_failures(every).items() if len(values)}

    def contest(part: str, reading: Reading) -> Finding:
        compared = common if reading.literal(FAILURES) else every
        return replace(_contest(judge, part, compared, reading[AVERAGE]), subsample=subsample)

    return [
        row for part in _PARTS for row in judge.tried(partial(contest, part), AVERAGE, FAILURES)
    ]


def _contest(judge: Judge, part: str, errors: Mapping[str, Floats], average: str) -> Finding:
    name, rivals = _PARTS[part]
    rivals = [rival for rival in rivals if rival in errors]
    if not rivals or name not in errors:
        reason = "a model that it needs is not in fit.models, or fails on most cascades"
        return untestable(judge.claim, part, judge.dataset, reason)
    if average == PAIRED:
        shares = {rival: wins(errors[name], errors[rival]).mean(axis=1) for rival in rivals}
        closest = min(rivals, key=lambda rival: shares[rival].mean())
        measure = f"share of forecasts where {name} is closer than its hardest rival, {closest}"
        return judge.mean(part, measure, pd.Series(shares[closest]), above=0.5)
    rival = rivals[0] if len(rivals) == 1 else f"the best of {', '.join(rivals)}"
    measure = f"share by which the {average} relative error of {name} is below that of {rival}"
    columns = [errors[one] for one in (name, *rivals)]
    estimate = compare_averages(_gain, columns, average, judge.stream(part))
    return judge.finding(part, measure, estimate, above=0)


def _gain(own: Floats, *rivals: Floats) -> Floats:
    return 1 - own / np.min(rivals, axis=0)
