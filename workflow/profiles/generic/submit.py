#!/usr/bin/env python3
"""Submit a Snakemake job script with qsub, and print its id."""

import json
import re
import sys
from pathlib import Path

# The python3 on PATH need not be the one that has hawkesn installed.
sys.path.append(str(Path(__file__).resolve().parent / "../../../src"))

from hawkesn.study.cluster.commands import SchedulerError
from hawkesn.study.cluster.qsub import submit

LOGS = Path(".snakemake/qsub_logs")

if __name__ == "__main__":
    script = Path(sys.argv[-1])
    job = json.loads(re.findall(r"^# properties = (.*)", script.read_text(), re.M)[0])
    try:
        print(submit(script, job.get("rule", "hawkesn"), job["resources"], LOGS))
    except (SchedulerError, OSError) as error:
        sys.exit(f"Error: {error}")
