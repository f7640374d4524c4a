"""The subcommands under one name, and how a run ends."""

import io
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from hawkesn import __version__
from hawkesn.cli import messages
from hawkesn.cli.commands import attribute, compare, fit, forecast, plot, simulate
from hawkesn.cli.options import examples
from hawkesn.errors import InputError

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    # Plain help starts faster, and keeps errors on one line for logs.
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.command(epilog=fit.EXAMPLES)(fit.fit)
app.command(epilog=compare.EXAMPLES)(compare.compare)
app.command(epilog=forecast.EXAMPLES)(forecast.forecast)
app.command(epilog=attribute.EXAMPLES)(attribute.attribute)
app.command(epilog=simulate.EXAMPLES)(simulate.simulate)
app.command(epilog=plot.EXAMPLES)(plot.plot)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"hawkesn {__version__}")
        raise typer.Exit


@app.callback(
    epilog=examples(
        "simulate -m EXPN -p kappa=3,theta=0.01,N=200 --count 5 -o made.csv",
        "compare made.csv",
        "fit retweets.csv --model mPLN --until 3600 -o fits.csv",
        "forecast retweets.csv --until 3600",
        "fit daily-cases.csv --sir -m EXPN --time-unit d",
        "fit --help",
    )
)
def hawkesn(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Show the version and exit."
        ),
    ] = False,
) -> None:
    """Hawkes, HawkesN and generalized SIR models for information cascades.

    A plain input file has the columns cascade, time and, if there are marks, followers. Results
    are a table on a terminal and CSV when piped.
    """


def run(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit status."""
    try:
        with messages.warnings_as_notes():
            app(list(arguments), prog_name="hawkesn")
    except SystemExit as ending:
        return int(ending.code or 0)
    except InputError as error:
        messages.error(error)
        return BAD_INPUT
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        messages.error(error)
        return FAILED
    return 0


def main() -> None:
    # The work is spread over threads here. More of them inside BLAS would crowd the cores, and
    # would let the number of cores change how a sum is rounded.
    for library in ("OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    status = run(sys.argv[1:])
    if status == INTERRUPTED:
        # An orderly exit would wait for the threads, and compiled code cannot be interrupted.
        sys.stderr.flush()
        os._exit(status)
    sys.exit(status)
