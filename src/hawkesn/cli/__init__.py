"""The `hawkesn` command: flags in, a library call, a table out.

`--help` loads every subcommand's module, so those import NumPy, pandas and Numba only when run.
"""

from hawkesn.cli.app import main

__all__ = ["main"]
