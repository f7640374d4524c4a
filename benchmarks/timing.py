"""Timing one fit, and printing tables as the manual has them."""

import time
from collections.abc import Callable, Iterable, Mapping

import hawkesn

TIMES = "\N{MULTIPLICATION SIGN}"


def timed(fit: Callable[[hawkesn.Cascade], float], cascade: hawkesn.Cascade) -> tuple[float, float]:
    """The least CPU seconds over a fifth of a second of repeats, and the fit's result."""
    seconds: list[float] = []
    while sum(seconds) < 0.2:
        start = time.process_time()
        loglik = fit(cascade)
        seconds.append(time.process_time() - start)
    return min(seconds), loglik


def figure(number: float) -> str:
    """To two significant digits."""
    rounded = float(f"{number:.2g}")
    return f"{rounded:,.0f}" if rounded >= 9.95 else f"{rounded:#.2g}"


def duration(seconds: float) -> str:
    return f"{figure(seconds)} s" if seconds >= 0.995 else f"{figure(1e3 * seconds)} ms"


def print_table(title: str, rows: Iterable[Mapping[str, object]]) -> None:
    """In Markdown, a row as soon as it is measured."""
    print(f"\n## {title}\n")
    for number, row in enumerate(rows):
        lines = [row.values()] if number else [row, ["---"] * len(row), row.values()]
        for cells in lines:
            print(f"| {' | '.join(map(str, cells))} |", flush=True)
