"""From records to the columns that play a role, still as they were stored."""

from hawkesn.io.columns.layout import Layout
from hawkesn.io.columns.rows import Gatherer, Header, fixed_table
from hawkesn.io.columns.table import Table

__all__ = ["Gatherer", "Header", "Layout", "Table", "fixed_table"]
