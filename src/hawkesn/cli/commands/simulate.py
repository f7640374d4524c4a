"""`hawkesn simulate`."""

import math
import secrets
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hawkesn.cli import messages, options
from hawkesn.cli.fitter import ALREADY_MADE, Fitter, name_of
from hawkesn.cli.flags import of_the_observation
from hawkesn.cli.inputs import Reader
from hawkesn.cli.options import option
from hawkesn.cli.output import check_table, deliver
from hawkesn.errors import InputError

if TYPE_CHECKING:
    from hawkesn.cascade import Cascades
    from hawkesn.fitting.result import Fit

EXAMPLES = options.examples(
    "simulate -m EXPN -p kappa=3,theta=0.01,N=200 --count 100 --seed 1",
    "simulate -m EXPN --sir -p beta=0.5,gamma=0.1,N=500 -o outbreak.csv",
    "simulate retweets.csv -m mPLN --observed-until 3600 --count 100",
    "simulate -m fit.json --count 100 --until 30d",
    "simulate so-far.csv -m fit.json --observed-until 10d --until 30d",
    "simulate -m EXP -p kappa=0.9,theta=1 --count 500 -o made.parquet",
)


@options.sharing
def simulate(
    fitter: Fitter,
    reader: Reader,
    model: Annotated[
        str,
        option("--model", "-m", takes="NAME", help="A model, such as EXPN, or a saved fit.json."),
    ],
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="FILE",
            help="Fit the model to these cascades jointly, and simulate from that fit. With a "
            "saved fit, the one cascade that each run continues.",
            show_default=False,
        ),
    ] = None,
    param: Annotated[
        list[str] | None,
        option(
            "--param",
            "-p",
            takes="NAME=VALUE",
            help="The parameters, with commas or repeated. With FILE, those to hold in the fit; "
            "with a saved fit, those to replace.",
        ),
    ] = None,
    count: Annotated[int, option("--count", takes="N", min=1, help="How many cascades.")] = 1,
    until: Annotated[
        str | None,
        option("--until", takes="TIME", help="Stop each run at this time, if it has not ended."),
    ] = None,
    observed_until: Annotated[
        str | None,
        option(
            "--observed-until",
            takes="TIME",
            help="The end of FILE's observation window, as --until is in fit.",
        ),
    ] = None,
    max_events: Annotated[
        int, option("--max-events", takes="N", min=1, help="Stop a run at this size, and say so.")
    ] = 100_000,
    output: options.Output = None,
) -> None:
    """Simulate cascades or SIR outbreaks.

    The result has a row for each event, and the other commands can read it. --until and --seed are
    those of the runs, and the seed is reported.
    """
    params = options.numbers("--param", param)
    arguments = fitter.arguments(params)
    check_table(output, file, reader.index, *fitter.files([model]))
    (source,) = fitter.models([model])
    if not isinstance(source, str):
        options.refuse(fitter.flags(but=["sir"]), ALREADY_MADE)
    if file is None:
        of_files = reader.flags(but=["time_unit"]) | {"--observed-until": observed_until}
        options.refuse(of_files | fitter.flags(but=["sir"]), "needs a FILE to fit or continue")

    from hawkesn.cli import terminal
    from hawkesn.io.output.tables import events_frame
    from hawkesn.model import parse_model
    from hawkesn.simulation import simulate as simulation

    setting: dict[str, Any] = {"until": until or math.inf, "max_events": max_events}
    if file is None:
        if isinstance(source, str) and parse_model(source).on_magnitudes:
            raise InputError(
                "ETAS needs magnitudes to draw from: give a FILE that has them, with which --param "
                "holds the parameters, or a saved fit"
            )
        setting["time_unit"] = reader.time_unit
    else:
        observed = reader.read_labelled(
            file, [source], reword=of_the_observation, by_type=fitter.typed
        ).cascades
        if isinstance(source, str):
            source, params = _fitted(observed, source, observed_until, arguments), {}
        else:
            setting |= {"history": _only(observed), "since": observed_until}
    if until is not None and not isinstance(source, str) and "history" not in setting:
        setting["until"] = _age_at(until, source)
    seed = secrets.randbelow(10**9) if fitter.seed is None else fitter.seed
    draw = simulation.simulate_sir if fitter.sir else simulation.simulate
    with messages.progress("Simulating"):
        runs = draw(source, params, count=count, seed=seed, **setting)
    _report(runs, seed, max_events)
    if not isinstance(source, str) and "history" not in setting:
        _report_opening(runs, source)
    title = f"Simulated {name_of(source)}{'' if runs.recoveries is None else ' as SIR'}"
    deliver(events_frame(runs), output, lambda rows: terminal.show(rows, title))


def _fitted(
    cascades: "Cascades", model: str, until: str | None, arguments: dict[str, Any]
) -> "Fit":
    from hawkesn.fitting.diagnostics import quietly
    from hawkesn.fitting.fit import fit
    from hawkesn.model import rate_of

    # Every seed of the runs draws from the same fit. To hold mu is to ask for a background rate.
    background = "mu" in map(rate_of, arguments["fixed"]) or arguments["background"]
    arguments = {**arguments, "seed": 0, "background": background}
    try:
        with quietly():
            result = messages.awaited("Fitting", lambda: fit(cascades, model, until, **arguments))
    except InputError as error:
        raise InputError(of_the_observation(str(error))) from error
    messages.note(repr(result))
    messages.advise(map(of_the_observation, result.advice))
    return result


def _only(cascades: "Cascades") -> "Cascades":
    if len(cascades) > 1:
        raise InputError(
            f"a saved fit continues one cascade of FILE, which has {len(cascades):,}: choose it "
            "with --cascade, or leave FILE out for new cascades"
        )
    return cascades


def _age_at(until: str, fit: "Fit") -> float:
    """A date counts on the calendar of the cascades fitted, or of the first if runs take that."""
    from hawkesn.fitting.result import fits_of
    from hawkesn.simulation.schedules import follows_calendar
    from hawkesn.time_axis import times_on

    fitted = fit.cascades[:1] if follows_calendar(fits_of(fit).model) else fit.cascades
    ages = times_on(fitted, until)
    if ages.min() < ages.max():
        raise InputError(
            f"the fitted cascades have different ages at {until}: give --until as a duration"
        )
    return float(ages[0])


def _report(runs: "Cascades", seed: int, cap: int) -> None:
    sizes, total = runs.sizes, messages.counted(len(runs), "cascade")
    spread = f"{sizes.min():,} to {sizes.max():,}" if sizes.min() < sizes.max() else f"{sizes[0]:,}"
    messages.note(f"simulated {total} of size {spread}, with seed {seed}")
    if runs.capped is not None and runs.capped.any():
        messages.note(
            f"{runs.capped.sum():,} of {total} hit the cap of {cap:,} events (see the column "
            "capped); raise --max-events, or set --until"
        )


def _report_opening(runs: "Cascades", fit: "Fit") -> None:
    """What the rows do not show of how new runs begin."""
    from hawkesn.fitting.result import fits_of
    from hawkesn.time_axis import dates_at

    if runs.origins is not None:
        date = dates_at(runs[0], 0.0).astype("M8[s]")
        messages.note(
            f"the rates follow the calendar, and time 0 is {date} {runs.zone or ''}".strip()
        )
    if fits_of(fit).observation.is_declared is not None:
        messages.note(
            "each run starts from one event, without the fit's earlier, initial or imported ones; "
            "to keep those of the start, continue FILE from a saved fit with --observed-until 0"
        )
