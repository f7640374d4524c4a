#!/usr/bin/env python3
"""Print running, success or failed for a job id, so that a job that the scheduler kills is retried.

A scheduler that does not answer says nothing about the job, which then counts as running.
"""

import os
import re
import subprocess
import sys


def ask(*command: str) -> str:
    answer = subprocess.run(command, capture_output=True, text=True, check=False)
    return answer.stdout + answer.stderr


def field(name: str, text: str) -> str | None:
    """The latest value of a field, printed as `name = value` or `name value`."""
    return next(reversed(re.findall(rf"^\s*{name}[\s=]+(\S+)", text, re.M)), None)


def on_pbs(job: str) -> str:
    record = ask("qstat", "-f", "-x", job)
    if "Unknown Job Id" in record:
        return "failed"
    if field("job_state", record) != "F":
        return "running"
    return "success" if field("Exit_status", record) == "0" else "failed"


def on_sge(job: str) -> str:
    queued = ask("qstat", "-j", job)
    if "error reason" in queued:
        # It would wait in the queue for ever, beside its retry.
        ask("qdel", job)
        return "failed"
    if "job_number" in queued:
        return "running"
    record = ask("qacct", "-j", job)
    if field("exit_status", record) is None:
        return "running"
    return "success" if field("exit_status", record) == field("failed", record) == "0" else "failed"


if __name__ == "__main__":
    print((on_sge if "SGE_ROOT" in os.environ else on_pbs)(sys.argv[-1]))
