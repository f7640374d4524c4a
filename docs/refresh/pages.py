"""The marked blocks of a page, and what renders each.

A block runs from a line `<!-- quote NAME -->` to a line `<!-- end -->`.
"""

import re
from collections.abc import Callable
from pathlib import Path

from docs.refresh import claims, forecasts, studies
from docs.refresh.tables import MissingTableError, Tables

ROOT = Path(__file__).parents[2]
TABLES = ROOT / "results/samples/tables"
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^<!-- quote ([\w-]+) -->\n(?:(?!<!-- ).*\n)*<!-- end -->$", re.M)
BLOCKS: dict[str, Callable[[Tables], str]] = {
    "tally": claims.tally,
    "claims": claims.claims,
    "observed-parts": claims.observed_parts,
    "simulated-parts": claims.simulated_parts,
    "choices": claims.choices,
    "changes": claims.changes,
    "data": studies.data,
    "pass-rates": studies.pass_rates,
    "bias": studies.bias,
    "holdout": studies.holdout,
    "laws": studies.laws,
    "forecast-headline": forecasts.headline,
    "forecasts": forecasts.methods,
    "forecast-windows": forecasts.windows,
}


def refreshed(text: str, tables: Tables) -> str:
    def rendered(block: re.Match[str]) -> str:
        if (name := block[1]) not in BLOCKS:
            raise ValueError(f"there is no block {name!r}; there are {', '.join(BLOCKS)}")
        try:
            body = BLOCKS[name](tables)
        except MissingTableError as error:
            body = f"The committed run has no `{error}`; `make samples` writes it."
        return f"<!-- quote {name} -->\n\n{body}\n\n<!-- end -->"

    fresh, count = BLOCK.subn(rendered, text)
    if count != len(re.findall(r"^<!-- quote", text, re.M)):
        raise ValueError("a block lacks its line <!-- end -->")
    return fresh
