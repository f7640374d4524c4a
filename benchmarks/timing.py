"""Timing one fit."""

import time
from collections.abc import Callable

import hawkesn


def timed(fit: Callable[[hawkesn.Cascade], float], cascade: hawkesn.Cascade) -> tuple[float, float]:
    """The best time in milliseconds over a third of a second of repeats, and the fit's result."""
    seconds: list[float] = []
    while sum(seconds) < 1 / 3:
        start = time.perf_counter()
        loglik = fit(cascade)
        seconds.append(time.perf_counter() - start)
    return 1e3 * min(seconds), loglik
