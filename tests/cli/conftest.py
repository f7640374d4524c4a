import io
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pytest

import hawkesn
from hawkesn.cli.app import run
from hawkesn.io.output.tables import events_frame
from hawkesn.kernels import registry


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def codes(self):
        """Those of the advice, on any row."""
        return {code for row in self.table["advice"] for code in row.split()}

    @property
    def table(self):
        assert self.status == 0, self.err
        # Python's own parser, since that of some pandas releases is off in the last digit.
        exact = pd.read_csv(io.StringIO(self.out), dtype=str)
        table = pd.read_csv(io.StringIO(self.out), dtype={"cascade": str})
        if "advice" in table:
            table["advice"] = exact["advice"].fillna("")
        floats = table.select_dtypes("float")
        return table.assign(**{name: exact[name].map(float) for name in floats})


@pytest.fixture(autouse=True)
def _quiet_reference_fits():
    """The command shows its warnings whatever the filters are."""
    with warnings.catch_warnings(action="ignore", category=hawkesn.FitWarning):
        yield


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Run a command line in this process, in an empty folder, as if piped or on a terminal."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_kernels", dict(registry._kernels))
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("TERM", "dumb")

    def call(*arguments, terminal=False):
        words = [
            word
            for argument in arguments
            for word in (argument.split() if isinstance(argument, str) else [str(argument)])
        ]
        with monkeypatch.context() as patch:
            patch.setattr(sys.stdout, "isatty", lambda: terminal)
            status = run(words)
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.fixture(scope="session")
def retweets(tmp_path_factory):
    """Twelve simulated cascades with marks, in a plain file."""
    params = {"kappa": 2.0, "theta": 0.01, "rho": 0.2, "N": 150}
    runs = hawkesn.simulate("mEXPN", params, count=40, seed=5)
    path = tmp_path_factory.mktemp("cli") / "retweets.csv"
    events_frame([run for run in runs if len(run) > 50][:12]).to_csv(path, index=False)
    return path


@pytest.fixture(scope="session")
def cascades(retweets):
    return hawkesn.read_cascades(retweets)


@pytest.fixture
def plain_file(tmp_path):
    """Write cascades, given by name as lists of times, to a plain file."""

    def write(times, name="events.csv"):
        rows = [(cascade, time) for cascade, stamps in times.items() for time in stamps]
        pd.DataFrame(rows, columns=["cascade", "time"]).to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return write


@pytest.fixture
def piped_in(monkeypatch):
    def feed(text):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))

    return feed


@pytest.fixture(scope="session")
def kernel_file():
    return Path(__file__).parents[2] / "examples" / "log_logistic.py"
