#!/usr/bin/env python3
"""Submit a Snakemake job script with qsub, and print its id. SGE_ROOT tells SGE from PBS."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

LOGS = Path(".snakemake/qsub_logs").absolute()


def options(job: dict, sge: bool) -> list[str]:
    resources = job["resources"]
    hours, minutes = divmod(int(resources["runtime"]), 60)
    time, memory = f"{hours:02}:{minutes:02}:00", resources["mem_mb"]
    chosen = ["-V", "-N", job.get("rule", "hawkesn"), "-o", f"{LOGS}/"]
    if sge:
        chosen += ["-terse", "-cwd", "-j", "y", "-S", "/bin/sh"]
        chosen += ["-l", f"h_rt={time},mem_free={memory}M"]
    else:
        chosen += ["-j", "oe", "-l", f"select=1:ncpus=1:mem={memory}mb", "-l", f"walltime={time}"]
    for flag, key in (("-q", "queue"), ("-A", "account")):
        if key in resources:
            chosen += [flag, str(resources[key])]
    return chosen


if __name__ == "__main__":
    script = sys.argv[-1]
    job = json.loads(re.findall(r"^# properties = (.*)", Path(script).read_text(), re.M)[0])
    LOGS.mkdir(parents=True, exist_ok=True)
    sys.exit(subprocess.call(["qsub", *options(job, "SGE_ROOT" in os.environ), script]))
