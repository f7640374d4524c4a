"""What `make` prints, on a terminal and into a pipe."""

import logging
import os
import re
import subprocess
import sys
from contextlib import suppress

import pytest
import snakemake.logging
from harness import ROOT, rules_run

from hawkesn.study.console.ending import Failure, duration, failures
from hawkesn.study.console.watcher import Watcher

# A stand-in for the study, whose one job fails for as long as there is no file `mended`.
SNAKEFILE = f"""
RESULTS = "results"
include: "{ROOT}/workflow/rules/console.smk"
onstart:
    WATCHER.begin(len(workflow.dag), log)
onsuccess:
    WATCHER.succeed()
rule judge:
    output: "results/tables/findings.csv"
    log: "judge.log"
    shell: "seq -f 'line %g.' 30 > {{log}}; echo aside >&2; cp mended {{output}}"
"""
FINDINGS = "claim,scope,verdict,origin\n1,overall,holds,observed\n1,part,fails,observed\n"
FINDINGS += "2,overall,mixed,observed\n3,overall,mixed,simulated\n"
VERDICTS = ["The paper's claims:", "  mixed:   2, 3", "  holds:   1", "Open results/index.html"]


@pytest.fixture
def on_terminal(tmp_path):
    """The lines that a terminal is sent, and the exit status."""
    (tmp_path / "Snakefile").write_text(SNAKEFILE)

    def run(*arguments):
        ours, theirs = os.openpty()
        process = subprocess.Popen(
            [sys.executable, "-m", "snakemake", "-c1", "--scheduler=greedy", *arguments],
            cwd=tmp_path,
            env=os.environ | {"HAWKESN_CONSOLE": "1", "TERM": "xterm", "COLUMNS": "100"},
            stdout=theirs,
            stderr=theirs,
        )
        os.close(theirs)
        sent = b""
        with os.fdopen(ours, "rb", buffering=0) as terminal, suppress(OSError):
            while more := terminal.read(4096):
                sent += more
        return re.sub(r"\x1b\[[\d;?]*\w", "", sent.decode()).splitlines(), process.wait()

    return run


@pytest.mark.skipif(
    hasattr(snakemake.logging, "logger_manager"),
    reason="this Snakemake sets up its screen after reading the Snakefile, so it shows every job",
)
def test_a_terminal_shows_progress_then_verdicts_and_the_log_has_the_rest(on_terminal, tmp_path):
    (tmp_path / "mended").write_text(FINDINGS)
    lines, status = on_terminal()
    assert (status, lines[-4:]) == (0, VERDICTS)
    assert re.fullmatch(r"Finished 1 job in .* s\.", lines[-5])
    assert all(" of 1 jobs" in line for line in lines[:-5] if line)
    assert any("1 of 1 jobs" in line for line in lines)
    [log] = tmp_path.glob(".snakemake/log/*")
    assert rules_run(log.read_text()) == ["judge"]
    assert log.read_text().endswith("aside\n")

    assert on_terminal() == (["Everything is up to date.", *VERDICTS], 0)


def test_a_failure_names_the_log_and_shows_its_end_once(on_terminal):
    lines, status = on_terminal("--retries=1")
    assert status == 1
    start = lines.index("A job of the rule judge failed.")
    assert lines[start + 1 : start + 3] == ["Its log, judge.log, ends:", "  line 19."]
    assert lines.count("  line 30.") == 1
    assert lines[-2].endswith("Finished jobs are kept: 0 of 1.")


def test_a_dry_run_on_a_terminal_lists_its_jobs(on_terminal):
    lines, status = on_terminal("--dry-run")
    assert (status, rules_run("\n".join(lines))) == (0, ["judge"])
    assert "dry-run" in lines[-1]


def test_a_pipe_gets_every_job_and_then_the_verdicts(tiny_copy):
    tiny_copy.environment["HAWKESN_CONSOLE"] = "1"
    (tiny_copy.results / "index.html").unlink()
    printed = tiny_copy.snakemake()
    assert rules_run(printed) == ["page", "everything"]
    assert "\x1b" not in printed
    assert "The paper's claims, judged on simulated data alone:" in printed
    assert printed.endswith("Open results/tiny/index.html\n")


def test_a_job_with_no_log_is_explained_by_what_was_printed(tmp_path):
    failed = [Failure("fit", [str(tmp_path / "none.log")], "Out of time.")] * 5
    lines = list(failures(failed, "qsub: no such queue\n"))
    assert lines[0] == "A job of the rule fit failed. Out of time."
    assert lines[1].endswith("none.log, has nothing from this run.")
    assert lines[-2:] == ["  qsub: no such queue", "2 more failed: fit."]
    assert list(failures([], "qstat: down"))[-1] == "  qstat: down"


def test_an_earlier_runs_log_is_not_passed_off_as_the_cause(tmp_path, capsys):
    log = tmp_path / "fit.log"
    log.write_text("an old error")
    watcher = Watcher(str(tmp_path))
    watcher.begin(1, [])
    job = {"jobid": 1, "rule_name": "fit", "log": [str(log)], "rule_msg": "It was not submitted."}
    for event in ("job_info", "job_error"):
        watcher.handle(logging.makeLogRecord(job | {"event": event}))
    watcher.end(whole=True)
    assert "an old error" not in capsys.readouterr().err
    os.utime(log, (1, 1))
    watcher.end(whole=True)
    assert "an old error" in capsys.readouterr().err


def test_the_time_taken_is_in_round_units():
    assert list(map(duration, [4.4, 59.6, 3725])) == ["4 s", "1 min 0 s", "1 h 2 min"]
