"""Fits to times that were rounded down to a tick: the exact times are hidden, and are drawn."""
