"""The table of findings: a verdict on each of the paper's claims, above those on its parts."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from hawkesn.study.shared.verdicts import FAILS, HOLDS, NOT_TESTABLE, UNCLEAR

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
_RULE = "fails if any row fails; holds if every part was tested and every tested row holds"
_COLUMNS = ["claim", "scope", "statement", "dataset", "verdict", "origin"]
_COLUMNS += ["measure", "value", "low", "high", "cases", "rule"]


def findings(parts: pd.DataFrame, observed: Collection[str]) -> pd.DataFrame:
    """All claims, from their parts' findings. Only the data sets in `observed` are real."""
    parts = parts.rename(columns={"part": "statement"}).assign(
        scope="part", origin=np.where(parts["dataset"].isin(observed), "observed", "simulated")
    )
    rows = []
    for claim, statement in CLAIMS.items():
        own = parts[parts["claim"] == claim]
        counts = own["verdict"].value_counts()
        verdicts = [one for one in (HOLDS, FAILS, UNCLEAR, NOT_TESTABLE) if one in counts]
        rows.append(
            {
                "claim": claim,
                "scope": "overall",
                "statement": statement,
                "dataset": "all",
                "verdict": _overall(own),
                "origin": " and ".join(sorted(set(own["origin"]))),
                "measure": "; ".join(f"{one}: {counts[one]}" for one in verdicts),
                "rule": _RULE if len(own) else "the run skips the stage that tests it",
            }
        )
        rows += own.to_dict("records")
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"cases": "Int64"})


def _overall(parts: pd.DataFrame) -> str:
    tested = parts[parts["verdict"] != NOT_TESTABLE]
    if tested.empty:
        return NOT_TESTABLE
    if (tested["verdict"] == FAILS).any():
        return FAILS
    every_part = set(tested["statement"]) == set(parts["statement"])
    return HOLDS if every_part and (tested["verdict"] == HOLDS).all() else UNCLEAR
