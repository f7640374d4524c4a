"""Running the workflow in a folder of a test's own."""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd
import yaml

ROOT = Path(__file__).parents[2]


def config_named(name):
    return yaml.safe_load((ROOT / "config" / f"{name}.yaml").read_text())


@dataclass
class Run:
    folder: Path
    config: dict
    environment: dict = field(default_factory=dict)
    snakefile: Path = ROOT / "Snakefile"

    @property
    def results(self):
        return self.folder / "results" / self.config["run"]

    def start(self, *arguments, cores=2, wrapper=()):
        """Snakemake as the Makefile calls it, in a process group of its own."""
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / "config.yaml").write_text(yaml.safe_dump(self.config, sort_keys=False))
        command = [*wrapper, sys.executable, "-m", "snakemake", *arguments]
        command += ["--snakefile", self.snakefile, "--configfile", "config.yaml"]
        command += ["--nolock", "--rerun-incomplete", "--scheduler", "greedy", f"--cores={cores}"]
        environment = os.environ | self.environment
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        with (self.folder / "snakemake.log").open("w") as log:
            return subprocess.Popen(
                list(map(str, command)),
                cwd=self.folder,
                env=environment,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def snakemake(self, *arguments, succeeds=True, **options):
        """What Snakemake printed."""
        process = self.start(*arguments, **options)
        try:
            process.wait(timeout=3600)
        finally:
            if process.poll() is None:
                kill(process)
        printed = (self.folder / "snakemake.log").read_text()
        assert (process.returncode == 0) == succeeds, printed[-6000:]
        return printed

    def target(self, name):
        return f"results/{self.config['run']}/{name}"

    def table(self, name):
        return pd.read_csv(self.results / "tables" / f"{name}.csv")

    def tables(self):
        return {path.name: path.read_text() for path in (self.results / "tables").glob("[!.]*")}

    def copy(self, folder):
        """A copy that Snakemake takes to be as up to date as this run."""
        shutil.copytree(self.folder, folder, symlinks=True)
        return replace(self, folder=folder, environment=dict(self.environment))


def kill(process):
    """End a Snakemake and its jobs with no warning, as a power cut would."""
    os.killpg(process.pid, 9)
    process.wait()


def rules_run(printed):
    """The rules of the jobs that Snakemake ran, or would run, one for each job."""
    starts = (line.split() for line in printed.splitlines() if line.endswith(":"))
    kinds = {"rule", "localrule", "checkpoint", "localcheckpoint"}
    return [words[1][:-1] for words in starts if len(words) == 2 and words[0] in kinds]
