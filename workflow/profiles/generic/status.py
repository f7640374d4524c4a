#!/usr/bin/env python3
"""Print running, success or failed for a job id, or exit with the reason why the run must end."""

import sys
from pathlib import Path

# The python3 on PATH need not be the one that has hawkesn installed.
sys.path.append(str(Path(__file__).resolve().parent / "../../../src"))

from hawkesn.study.cluster.commands import SchedulerError
from hawkesn.study.cluster.qsub import status

if __name__ == "__main__":
    try:
        print(status(sys.argv[-1]))
    except (SchedulerError, OSError) as error:
        sys.exit(f"Error: {error}")
