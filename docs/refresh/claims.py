"""The verdicts on the paper's claims, and the choices that change them."""

import pandas as pd

from docs.refresh.tables import Tables, listed, markdown, number, paragraph
from hawkesn.study.findings.table import IN_PART, NO
from hawkesn.study.shared.readings import CHOICES
from hawkesn.study.shared.verdicts import FAILS, HOLDS, MIXED, NOT_TESTABLE, UNCLEAR

_COUNTS = ["none", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]
_VERBS = {
    HOLDS: ("holds", "hold"),
    MIXED: ("is mixed", "are mixed"),
    FAILS: ("fails", "fail"),
    UNCLEAR: ("is unclear", "are unclear"),
    NOT_TESTABLE: ("cannot be tested", "cannot be tested"),
}


def tally(tables: Tables) -> str:
    whole = _findings(tables, "overall")
    counts, survive = whole["verdict"].value_counts(), whole["survives"].value_counts()
    verdicts = [
        f"{_COUNTS[counts[verdict]]} {verbs[int(counts[verdict] > 1)]}"
        for verdict, verbs in _VERBS.items()
        if verdict in counts
    ]
    changed, reversed_row = (_COUNTS[survive.get(kind, 0)] for kind in (NO, IN_PART))
    return paragraph(
        f"Of the paper's nine claims, read literally, {listed(verdicts)}. Choices that the paper "
        f"leaves open change {changed} of the verdicts, and reverse a part of {reversed_row} more."
    )


def claims(tables: Tables) -> str:
    whole = _findings(tables, "overall").fillna("")
    rows = (
        [
            row.claim,
            row.statement,
            f"**{row.verdict}**",
            row.measure,
            _survival(row.survives, row.changed_by),
        ]
        for row in whole.itertuples()
    )
    header = ["", "Claim", "Verdict", "Rows", "Survives the other choices"]
    return markdown(header, rows).replace(NOT_TESTABLE, "not testable")


def observed_parts(tables: Tables) -> str:
    return _parts(tables, "observed")


def simulated_parts(tables: Tables) -> str:
    return _parts(tables, "simulated").replace("`", "")


def choices(_: Tables) -> str:
    rows = (
        [
            choice.name,
            ", ".join(str(claim) for claim, own in CHOICES.items() if choice in own),
            choice.literal,
            choice.reason,
            "; ".join(choice.others),
        ]
        for choice in dict.fromkeys(choice for own in CHOICES.values() for choice in own)
    )
    return markdown(["Choice", "Claims", "Literal", "Because", "Also tried"], rows)


def changes(tables: Tables) -> str:
    table, rows = tables["sensitivity"], []
    others = table[~table["literal"] & (table["verdict"] != NOT_TESTABLE)]
    for (claim, choice, option), own in others.groupby(["claim", "choice", "option"], sort=False):
        if len(changed := own.loc[own["changes"], "verdict"]):
            counts = [(changed == verdict).sum() or "" for verdict in (HOLDS, FAILS, UNCLEAR)]
            rows.append([claim, f"{choice}: {option}", len(own), *counts])
    return markdown(["Claim", "Option", "Rows", "Now hold", "Now fail", "Now unclear"], rows)


def _findings(tables: Tables, scope: str) -> pd.DataFrame:
    # A run without this table judged by another rule, and has no `survives`.
    tables["sensitivity"]
    return tables["findings"].query(f"scope == '{scope}'")


def _survival(survives: str, changed_by: str) -> str:
    return f"no, under {changed_by}" if survives == NO else survives


def _parts(tables: Tables, origin: str) -> str:
    rows: dict[str, dict[str, str]] = {}
    for row in _findings(tables, "part").query(f"origin == '{origin}'").itertuples():
        text = (
            "not testable" if row.verdict == NOT_TESTABLE else f"{row.verdict}, {number(row.value)}"
        )
        cells = rows.setdefault(f"{row.claim}. {row.statement}", {})
        cells[row.dataset] = text + (
            _dagger(row.verdict, row.changed_by) if row.survives == NO else ""
        )
    return tables.by_dataset("Part", rows)


def _dagger(verdict: str, changed_by: str) -> str:
    opposite = {HOLDS: FAILS, FAILS: HOLDS}.get(verdict)
    return " \N{DOUBLE DAGGER}" if f"({opposite})" in changed_by else " \N{DAGGER}"
