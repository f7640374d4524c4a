"""From records to the columns that play a role, still as they were stored."""

from hawkesn.io.columns.layout import Layout
from hawkesn.io.columns.rows import Gatherer, Header, is_blank, note_preamble
from hawkesn.io.columns.table import Table

__all__ = ["Gatherer", "Header", "Layout", "Table", "is_blank", "note_preamble"]
