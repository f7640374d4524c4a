"""Claim 5: EXPN and PL mostly fit alike, and among the rest bots favour EXPN."""

from collections.abc import Collection, Iterator

import pandas as pd

from hawkesn.study.bots.table import COLUMNS
from hawkesn.study.shared.fit_tables import by_cascade, headline, prefix_fits
from hawkesn.study.shared.judge import NEAR_SHARE, Judge, near
from hawkesn.study.shared.verdicts import (
    Finding,
    findings_frame,
    untestable,
)

# The figures and limits that the claim names.
_ALIKE_SHARE, _BOT_WIN_SHARE = 0.73, 0.6
_DISTANCE_GAP, _SIZE_LIMIT, _MANY_BOTS = 0.05, 2500, 0.9


def claims(
    fits: list[str], shares: pd.DataFrame, observed: Collection[str], seed: int
) -> pd.DataFrame:
    real = {
        name: rows.set_index("cascade")["bot_share"]
        for name, rows in shares.groupby("dataset")
        if name in observed
    }
    datasets = prefix_fits(fits, COLUMNS)
    return findings_frame(*(judged(own, real.get(name), seed, name) for name, own in datasets))


def judged(fits: pd.DataFrame, shares: pd.Series | None, seed: int, dataset: str) -> list[Finding]:
    """`shares` is None without real bot scores."""
    judge = Judge(5, dataset, seed)
    return judge.given(["EXPN", "PL"], fits, _bots(judge, fits, shares))


def _bots(judge: Judge, fits: pd.DataFrame, shares: pd.Series | None) -> Iterator[Finding]:
    distances = headline(fits, "ks_distance")[by_cascade(fits, "size") < _SIZE_LIMIT]
    lead = (distances["PL"] - distances["EXPN"]).dropna()
    alike = lead.abs() < _DISTANCE_GAP
    yield judge.mean(
        "EXPN and PL are within 0.05 in KS distance on about 73% of cascades",
        f"share within {_DISTANCE_GAP}, of cascades under {_SIZE_LIMIT} events",
        alike,
        **near(_ALIKE_SHARE, NEAR_SHARE),
    )
    part = "Above 90% bots, EXPN wins about 60% of the rest"
    if shares is None:
        yield untestable(judge.claim, part, judge.dataset, "there are no real bot scores")
    else:
        wins = lead[~alike & (shares.loc[lead.index] > _MANY_BOTS)] > 0
        measure = "share that EXPN fits better, of those not alike with over 90% bots"
        yield judge.mean(part, measure, wins, **near(_BOT_WIN_SHARE, NEAR_SHARE))
