"""Calling a scheduler's commands, and how long a run bears with them. Times are in seconds."""

import subprocess
from collections.abc import Mapping

from hawkesn.errors import InputError

# For one command to answer.
ANSWER_TIME = 60.0
# For a scheduler to give any answer at all. One that restarts is back sooner.
SILENCE_TIME = 300.0
# For word of how a job ended. NFS can hide a new file for a minute, and accounting lags too.
RECORD_TIME = 90.0


class SchedulerError(InputError):
    """The run cannot go on with this scheduler."""


class NoAnswerError(Exception):
    """A command said nothing of use. It may yet, when asked again."""


def ask(
    *command: str, timeout: float | None = None, environment: Mapping[str, str] | None = None
) -> subprocess.CompletedProcess[str]:
    timeout = timeout or ANSWER_TIME
    try:
        return subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=timeout,
            env=environment,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise NoAnswerError(f"{command[0]} did not return in {timeout:g} s") from None
    except (FileNotFoundError, PermissionError):
        raise SchedulerError(
            f"There is no command {command[0]} to run. Start on a login node of the cluster, "
            "with the scheduler's commands on PATH."
        ) from None


def said(answer: subprocess.CompletedProcess[str]) -> str:
    return f"{answer.stdout}\n{answer.stderr}"


def no_answer(answer: subprocess.CompletedProcess[str]) -> NoAnswerError:
    words = " ".join(said(answer).split())[:300]
    return NoAnswerError(f"{answer.args[0]} said: {words or 'nothing'}")
