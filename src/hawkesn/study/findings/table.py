"""The table of findings: a verdict on each of the paper's claims, above those on its parts."""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

import pandas as pd

from hawkesn.study.sensitivity.table import sensitivity, with_origin
from hawkesn.study.shared.verdicts import FAILS, HOLDS, NOT_TESTABLE, UNCLEAR, overall

CLAIMS = {
    1: "HawkesN finds beta with little bias, and the rest with less at a higher branching factor",
    2: "About 97.6% of cascades pass Ljung-Box, fewer pass KS than ED, and SI does worst",
    3: "A finite population raises QEXP's pass rate, lowers PL's, and hardly moves EXP's",
    4: "EXPN suits large, short cascades, and PL suits small, long ones",
    5: "EXPN and PL fit about 73% of cascades alike; among the rest, bots favour EXPN",
    6: "Held-out events favour the power law over other kernels, and HawkesN over Hawkes",
    7: "At forecasting size, PL leads the single models, EXPN beats EXP, and EXPN+PL beats all",
    8: "Outbreaks stay small more often under SIR than under HawkesN",
    9: "PLN makes the observed size likelier than EXPN does",
}
YES, NO, IN_PART = "yes", "no", "in part"
_RULE = (
    "holds if every part was tested and every tested row holds; mixed if some rows hold and some "
    "fail; fails if some fail and none holds"
)
_COLUMNS = ["claim", "scope", "statement", "dataset", "verdict", "origin"]
_COLUMNS += ["measure", "value", "low", "high", "cases", "rule"]
_COLUMNS += ["subsample", "survives", "changed_by"]
_ROW = ["part", "dataset"]


def findings(parts: pd.DataFrame, observed: Collection[str]) -> pd.DataFrame:
    """All claims under the literal reading, and whether each verdict survives the other choices.

    A claim survives "in part" if no choice changes its verdict, but one turns a row of it from
    holds to fails, or back. Only the data sets in `observed` are real.
    """
    options = sensitivity(parts, observed)
    options = options[~options["literal"] & (options["verdict"] != NOT_TESTABLE)]
    literal = with_origin(parts[parts["choice"] == ""], observed)
    rows = []
    for claim, statement in CLAIMS.items():
        own, tried = literal[literal["claim"] == claim], options[options["claim"] == claim]
        rows.append({"claim": claim, "statement": statement, **_whole_claim(own, tried)})
        rows += _parts(own, tried)
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"cases": "Int64", "subsample": "Int64"})


def _whole_claim(own: pd.DataFrame, tried: pd.DataFrame) -> dict[str, Any]:
    verdicts, counts = own.set_index(_ROW)["verdict"], own["verdict"].value_counts()
    verdict = overall(verdicts, own["part"])
    changed, reversed_row = [], False
    for (choice, option), rows in tried[tried["changes"]].groupby(["choice", "option"], sort=False):
        after = rows.set_index(_ROW)["verdict"].reindex(verdicts.index).fillna(verdicts)
        pairs = zip(verdicts, after, strict=True)
        reversed_row |= any(set(pair) == {HOLDS, FAILS} for pair in pairs)
        if (other := overall(after, own["part"])) != verdict:
            changed.append((choice, option, other))
    survival = _survival(tried, changed)
    if reversed_row and not changed:
        survival["survives"] = IN_PART
    shown = [one for one in (HOLDS, FAILS, UNCLEAR, NOT_TESTABLE) if one in counts]
    return {
        "scope": "overall",
        "dataset": "all",
        "verdict": verdict,
        "origin": " and ".join(sorted(set(own["origin"]))),
        "measure": "; ".join(f"{one}: {counts[one]}" for one in shown),
        "rule": _RULE if len(own) else "the run skips the stage that tests it",
        **survival,
    }


def _parts(own: pd.DataFrame, tried: pd.DataFrame) -> Iterator[dict[Any, Any]]:
    for row in own.to_dict("records"):
        options = tried[(tried["part"] == row["part"]) & (tried["dataset"] == row["dataset"])]
        changed = options.loc[options["changes"], ["choice", "option", "verdict"]].to_numpy()
        yield row | {"scope": "part", "statement": row["part"], **_survival(options, changed)}


def _survival(tried: pd.DataFrame, changed: Iterable[Iterable[Any]]) -> dict[str, str]:
    names = [f"{choice}: {option} ({verdict})" for choice, option, verdict in changed]
    return {"survives": NO if names else YES if len(tried) else "", "changed_by": "; ".join(names)}
