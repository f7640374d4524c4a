"""The `hawkesn` command: a module for each subcommand, and the parts that they share.

`--help` loads every subcommand's module, so those import NumPy, pandas and Numba only when run.
"""

from hawkesn.cli.app import main

__all__ = ["main"]
