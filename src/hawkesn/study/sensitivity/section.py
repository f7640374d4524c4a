import pandas as pd

from hawkesn.study.page.section import Section, Summary
from hawkesn.study.shared.verdicts import NOT_TESTABLE


def options_by_claim(table: pd.DataFrame) -> pd.DataFrame:
    """For each claim, the options that change a verdict on one of its parts, and the others."""
    tried = table[~table["literal"] & (table["verdict"] != NOT_TESTABLE)]
    rows = []
    for claim, own in tried.groupby("claim"):
        changing, idle = [], []
        for (choice, option), changes in own.groupby(["choice", "option"], sort=False)["changes"]:
            if changes.any():
                changing.append(f"{choice}: {option} ({changes.sum()} of {len(changes)})")
            else:
                idle.append(f"{choice}: {option}")
        rows.append([claim, "\n".join(changing) or None, "\n".join(idle) or None])
    return pd.DataFrame(rows, columns=["claim", "changes_a_verdict", "changes_none"])


SECTION = Section(
    "Other readings",
    "Do the verdicts rest on choices that the paper leaves open?",
    place=0,
    digests={
        "sensitivity": Summary(
            "Each option, with how many of the verdicts on parts and data sets it changes",
            options_by_claim,
        )
    },
)
