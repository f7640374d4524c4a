"""`hawkesn simulate`."""

import math
import secrets
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hawkesn.cli import messages, options
from hawkesn.cli.inputs import Reader, load_models, reading, require_marks
from hawkesn.cli.options import option
from hawkesn.cli.output import check_table, deliver

if TYPE_CHECKING:
    from hawkesn.cascade import Cascades

EXAMPLES = options.examples(
    "simulate -m EXPN -p kappa=3,theta=0.01,N=200 --count 100 --seed 1",
    "simulate -m EXPN --sir -p beta=0.5,gamma=0.1,N=500 -o outbreak.csv",
    "simulate retweets.csv --cascade 7 -m mPLN --count 100 --until 86400",
    "simulate -m EXP -p kappa=0.9,theta=1 --count 500 -o made.parquet",
)


@reading
def simulate(
    reader: Reader,
    model: Annotated[
        str, option("--model", "-m", takes="NAME", help="The model, such as EXPN or mPL.")
    ],
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="FILE",
            help="Fit the model to these cascades jointly, and simulate from that fit.",
            show_default=False,
        ),
    ] = None,
    param: Annotated[
        list[str] | None,
        option(
            "--param",
            "-p",
            takes="NAME=VALUE",
            help="The parameters, with commas or repeated. With FILE, those to hold in the fit.",
        ),
    ] = None,
    count: Annotated[int, option("--count", takes="N", min=1, help="How many cascades.")] = 1,
    until: Annotated[
        str | None,
        option("--until", takes="TIME", help="Stop each run at this time, if it has not ended."),
    ] = None,
    max_events: Annotated[
        int, option("--max-events", takes="N", min=1, help="Stop a run at this size, and say so.")
    ] = 100_000,
    sir: Annotated[
        bool, option("--sir", help="Simulate the model's SIR twin, with its recoveries.")
    ] = False,
    seed: Annotated[
        int | None,
        option("--seed", takes="N", min=0, help="By default a new one, which is reported."),
    ] = None,
    output: options.Output = None,
    kernel: options.Kernels = None,
) -> None:
    """Simulate cascades or SIR outbreaks.

    The result has a row for each event, and the other commands can read it.
    """
    if file is None:
        options.refuse(reader.flags(), "needs a FILE")
    params = options.numbers("--param", param)
    models = load_models([model], kernel)
    check_table(output, file, reader.index)

    from hawkesn.cli import terminal
    from hawkesn.io.output.tables import events_frame
    from hawkesn.simulation import hawkes
    from hawkesn.simulation.simulate import simulate_sir
    from hawkesn.units import checked_unit, duration

    source: Any = model
    unit = checked_unit(reader.time_unit)
    if file is not None:
        observed = reader.read(file)
        require_marks(models, observed)
        source, params, unit = _fitted(observed, model, params, sir), {}, observed.unit
    seed = secrets.randbelow(10**9) if seed is None else seed
    with messages.progress("Simulating"):
        runs = (simulate_sir if sir else hawkes.simulate)(
            source,
            params,
            count=count,
            seed=seed,
            until=math.inf if until is None else duration(until, unit),
            max_events=max_events,
        )
    _report(runs, seed, max_events)
    title = f"Simulated {model}{' as SIR' if sir else ''}"
    deliver(events_frame(runs), output, lambda rows: terminal.show(rows, title))


def _fitted(cascades: "Cascades", model: str, fixed: dict[str, float], sir: bool) -> object:
    from hawkesn.fitting.diagnostics import quietly
    from hawkesn.fitting.fit import fit
    from hawkesn.sir import fit_sir

    with messages.progress("Fitting"), quietly():
        if sir:
            result: Any = fit_sir(cascades, model, fixed=fixed)
        else:
            result = fit(cascades, model, fixed=fixed, background="mu" in fixed)
    messages.note(repr(result))
    if advice := getattr(result, "advice", ()):
        messages.advise(advice)
        messages.note("those flags are for hawkesn fit --joint; give its estimates as --param")
    return result


def _report(runs: "Cascades", seed: int, cap: int) -> None:
    sizes, total = runs.sizes, messages.counted(len(runs), "cascade")
    spread = f"{sizes.min():,} to {sizes.max():,}" if sizes.min() < sizes.max() else f"{sizes[0]:,}"
    messages.note(f"simulated {total} of size {spread}, with seed {seed}")
    if runs.capped is not None and runs.capped.any():
        messages.note(
            f"{runs.capped.sum():,} of {total} hit the cap of {cap:,} events (see the column "
            "capped); raise --max-events, or set --until"
        )
