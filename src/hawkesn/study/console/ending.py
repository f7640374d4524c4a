"""A run's last lines."""

import csv
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

LAST_LINES = 12
FAILURES_SHOWN = 3


@dataclass(frozen=True)
class Failure:
    """A failed job. `reason` is the executor's, such as a cluster's time limit.

    `stale` are the logs that an earlier run left, and that this job never got to write.
    """

    rule: str
    logs: Sequence[str]
    reason: str = ""
    stale: Sequence[str] = ()


def duration(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    if hours:
        return f"{hours} h {minutes} min"
    return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"


def results(folder: Path) -> Iterator[str]:
    """The claims by verdict, and the page."""
    with (folder / "tables/findings.csv").open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["scope"] == "overall"]
    claims: dict[str, list[str]] = {}
    for row in rows:
        claims.setdefault(row["verdict"], []).append(row["claim"])
    origins = {row["origin"] for row in rows} - {""}
    simulated = origins == {"simulated"}
    yield "The paper's claims" + (", judged on simulated data alone:" if simulated else ":")
    for verdict in sorted(claims, key=lambda verdict: -len(claims[verdict])):
        yield f"  {verdict + ':':<8} {', '.join(claims[verdict])}"
    yield f"Open {folder / 'index.html'}"


def failures(failed: Sequence[Failure], stray: str = "") -> Iterator[str]:
    """`stray` was printed outside any log, as by a cluster's commands. It speaks if no log does."""
    explained = bool(failed)
    for failure in failed[:FAILURES_SHOWN]:
        yield f"A job of the rule {failure.rule} failed. {failure.reason}".strip()
        tails = {log: [] if log in failure.stale else _last_lines(log) for log in failure.logs}
        for log, lines in tails.items():
            yield f"Its log, {log}, " + ("ends:" if lines else "has nothing from this run.")
            yield from (f"  {line}" for line in lines)
        explained &= any(tails.values())
        yield ""
    if stray.strip() and not explained:
        yield "The last lines printed outside any log:"
        yield from (f"  {line}" for line in stray.strip().splitlines()[-LAST_LINES:])
    if others := failed[FAILURES_SHOWN:]:
        rules = ", ".join(dict.fromkeys(failure.rule for failure in others))
        yield f"{len(others)} more failed: {rules}."


def _last_lines(log: str) -> list[str]:
    try:
        with Path(log).open(encoding="utf-8", errors="replace") as file:
            return list(deque((line.rstrip() for line in file if line.strip()), LAST_LINES))
    except OSError:
        return []
