"""python -m docs.refresh: run it from the project's root after `make samples`."""

import sys

from docs.refresh.pages import PAGES, TABLES, refreshed
from docs.refresh.tables import Tables

tables = Tables(TABLES)
for page in PAGES:
    text = page.read_text("utf-8")
    if (fresh := refreshed(text, tables)) != text:
        page.write_text(fresh, "utf-8", newline="\n")
        print(f"Rewrote {page.name}")
if tables.lacking:
    sys.exit(f"The tables lack what the manual would quote: {'; '.join(sorted(tables.lacking))}")
