"""The time and memory that each rule took.

Snakemake's benchmark files look at a long job only twice a minute, and so miss its peak. Each job
therefore ends its log with the system's own count.
"""

import csv
import re
import resource
import sys
from collections import defaultdict
from pathlib import Path

_LINE = re.compile(r"^Used ([\d.]+) s of CPU, ([\d.]+) s after start-up, and (\d+) MB\.$", re.M)
_COLUMNS = ["rule", "jobs", "cpu_seconds", "most_cpu_seconds", "most_wall_seconds", "peak_mb"]


def line(wall_seconds: float) -> str:
    used = resource.getrusage(resource.RUSAGE_SELF)
    megabytes = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    cpu = used.ru_utime + used.ru_stime
    return f"Used {cpu:.1f} s of CPU, {wall_seconds:.1f} s after start-up, and {megabytes:.0f} MB."


def summarise(logs: str, path: str) -> None:
    """Write a row for each rule, from its jobs' latest logs: RULE.log, or those under RULE/."""
    jobs = defaultdict(list)
    for log in sorted(Path(logs).rglob("*.log")):
        if found := _LINE.search(log.read_text(encoding="utf-8", errors="replace")):
            rule = log.relative_to(logs).parts[0].removesuffix(".log")
            jobs[rule].append(tuple(map(float, found.groups())))
    with Path(path).open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(_COLUMNS)
        for rule, uses in jobs.items():
            cpu, wall, memory = zip(*uses, strict=True)
            table.writerow(
                [rule, len(uses), f"{sum(cpu):.1f}", max(cpu), max(wall), int(max(memory))]
            )
