"""Claim 5: EXPN and PL mostly fit alike, and among the rest bots favour EXPN."""

from collections.abc import Collection, Iterator

import pandas as pd

from hawkesn.study.shared.fit_tables import by_cascade, prefix_fits
from hawkesn.study.shared.judge import NEAR_SHARE, Judge, near, outcomes_of
from hawkesn.study.shared.readings import COMPARED, MARGIN, TIMES, Reading
from hawkesn.study.shared.verdicts import Finding, findings_frame, untestable

COLUMNS = ["cascade", "model", "size", "ks_distance", "ks_pass"]
COLUMNS += ["ks_distance_spread", "ks_pass_spread"]
# The figures and limits that the claim names.
_ALIKE_SHARE, _BOT_WIN_SHARE = 0.73, 0.6
_DISTANCE_GAP, _SIZE_LIMIT, _MANY_BOTS = 0.05, 2500, 0.9
_BOTS_PART = "Above 90% bots, EXPN wins about 60% of the rest"


def claims(
    fits: list[str], shares: pd.DataFrame, observed: Collection[str], seed: int
) -> pd.DataFrame:
    datasets = prefix_fits(fits, COLUMNS)
    return findings_frame(
        *(judged(own, real_shares(shares, name, observed), seed, name) for name, own in datasets)
    )


def real_shares(shares: pd.DataFrame, dataset: str, observed: Collection[str]) -> pd.Series | None:
    """Each cascade's share of bots, or None without real bot scores."""
    own = shares[shares["dataset"] == dataset]
    return own.set_index("cascade")["bot_share"] if len(own) and dataset in observed else None


def judged(
    fits: pd.DataFrame,
    shares: pd.Series | None,
    seed: int,
    dataset: str,
    literal_only: bool = False,
) -> list[Finding]:
    judge = Judge(5, dataset, seed, literal_only)
    return judge.given(["EXPN", "PL"], fits, _bots(judge, fits, shares))


def _bots(judge: Judge, fits: pd.DataFrame, shares: pd.Series | None) -> Iterator[Finding]:
    outcomes, small = outcomes_of(fits), by_cascade(fits, "size") < _SIZE_LIMIT

    def leads(reading: Reading) -> pd.Series:
        kept = small
        if not reading.literal(COMPARED):
            kept = small & (outcomes("ks_pass", reading)[["EXPN", "PL"]] == 1).all(axis="columns")
        distances = outcomes("ks_distance", reading)[kept]
        return (distances["PL"] - distances["EXPN"]).dropna()

    def alike(reading: Reading) -> Finding:
        return judge.mean(
            "EXPN and PL are within 0.05 in KS distance on about 73% of cascades",
            f"share within {_DISTANCE_GAP}, of cascades under {_SIZE_LIMIT} events",
            leads(reading).abs() < _DISTANCE_GAP,
            **near(_ALIKE_SHARE, NEAR_SHARE, reading),
        )

    yield from judge.tried(alike, TIMES, MARGIN, COMPARED)
    if shares is None:
        yield untestable(judge.claim, _BOTS_PART, judge.dataset, "there are no real bot scores")
        return

    def among_bots(reading: Reading) -> Finding:
        lead = leads(reading)
        return judge.mean(
            _BOTS_PART,
            "share that EXPN fits better, of those not alike with over 90% bots",
            lead[(lead.abs() >= _DISTANCE_GAP) & (shares.loc[lead.index] > _MANY_BOTS)] > 0,
            **near(_BOT_WIN_SHARE, NEAR_SHARE, reading),
        )

    yield from judge.tried(among_bots, TIMES, MARGIN, COMPARED)
