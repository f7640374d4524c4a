"""`hawkesn plot`."""

import math
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hawkesn.cli import messages, options
from hawkesn.cli.forecast import Train, TrainIndex, read_past
from hawkesn.cli.inputs import Reader, load_models, reading, require_marks
from hawkesn.cli.options import option
from hawkesn.cli.output import check_place
from hawkesn.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from hawkesn.cascade import Cascades

EXAMPLES = options.examples(
    "plot retweets.csv --cascade 7 -m mPLN -o events.png",
    "plot retweets.csv -m mPLN --kind residuals -o check.pdf",
    "plot retweets.csv --kind forecast --until 3600 -o fan.png",
    "plot --kind kernel -m PL -p kappa=0.8,theta=0.6,c=20 -o kernel.svg",
    "plot --kind recovery -m EXPN -p beta=2,gamma=1 --unit d -o law.png",
)
_FORMATS = (".png", ".pdf", ".svg")


class Kind(StrEnum):
    events = "events"
    residuals = "residuals"
    forecast = "forecast"
    kernel = "kernel"
    recovery = "recovery"


@reading
def plot(
    reader: Reader,
    output: Annotated[
        Path, option("--output", "-o", takes="FILE", help="Write .png, .pdf or .svg.")
    ],
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help=options.FILE_HELP, show_default=False)
    ] = None,
    kind: Annotated[
        Kind | None,
        option(
            "--kind",
            takes="NAME",
            help="events (with the intensity, given a model), residuals, forecast, kernel or "
            "recovery. By default events, or kernel without a FILE.",
        ),
    ] = None,
    model: Annotated[
        str | None, option("--model", "-m", takes="NAME", help="The model, such as mPLN.")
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
    until: Annotated[
        str | None,
        option(
            "--until",
            takes="TIME",
            help="Use the events up to this time. Without a FILE, the end of the time axis.",
        ),
    ] = None,
    horizon: Annotated[
        str | None,
        option(
            "--horizon", takes="TIME", help="Where a forecast ends: by default, 4 times --until."
        ),
    ] = None,
    train: Train = None,
    train_index: TrainIndex = None,
    level: Annotated[
        float | None,
        option("--level", takes="P", help="The probability of a forecast's interval, if not 0.8."),
    ] = None,
    seed: options.Seed = 0,
    resolution: options.Resolution = None,
    background: options.Background = False,
    unit: Annotated[
        str | None,
        option("--unit", takes="TEXT", help="What the axes call the unit of time, if not known."),
    ] = None,
    kernel: options.Kernels = None,
) -> None:
    """Draw a cascade, a fit, a forecast or a kernel.

    With FILE, the model is fitted to its largest cascade, or to --cascade. A kernel or a recovery
    law can also be drawn from --param alone.
    """
    kind = kind or (Kind.kernel if file is None else Kind.events)
    if file is None:
        if kind not in (Kind.kernel, Kind.recovery):
            raise InputError(f"--kind {kind} needs a FILE of events")
        of_fits = {"--background": background, "--resolution": resolution}
        options.refuse(of_fits | reader.flags(), "needs a FILE")
    if kind == Kind.forecast:
        if until is None:
            raise InputError("a plot of the forecast needs --until")
        options.refuse(
            {"--param": param, "--background": background}, "does not apply to a forecast"
        )
        if train is None:
            options.refuse({"--train-index": train_index}, "needs --train")
    else:
        ahead = {
            "--horizon": horizon,
            "--train": train,
            "--train-index": train_index,
            "--level": level,
        }
        options.refuse(ahead, "needs --kind forecast")
    if model is None and kind != Kind.forecast:
        if kind != Kind.events:
            raise InputError(f"a plot of the {kind} needs --model")
        fitting = {"--param": param, "--until": until, "--background": background}
        options.refuse(fitting | {"--resolution": resolution}, "needs --model")
    if output.suffix.lower() not in _FORMATS:
        endings = ", ".join(_FORMATS)
        raise InputError(f"cannot tell the format of {output}: end its name in {endings}")
    check_place(output, [file, reader.index, train, train_index])
    params = options.numbers("--param", param)
    models = load_models([] if model is None else [model], kernel)

    from hawkesn import plots
    from hawkesn.io.output.atomic import replacing
    from hawkesn.plots import style
    from hawkesn.units import checked_unit, duration

    one = None
    if file is not None:
        one = _largest(reader.read(file))
        require_marks(models, one)
    known = checked_unit(reader.time_unit) if one is None else one.unit
    end = None if until is None else duration(until, known)
    settings = {"background": background, "resolution": resolution, "seed": seed}
    past = read_past(reader, train, train_index)
    with messages.progress("Drawing"):
        if kind == Kind.forecast:
            assert one is not None
            assert until is not None
            figure = plots.forecast(
                one[0],
                until,
                horizon=horizon or math.inf,
                train=past,
                level=0.8 if level is None else level,
                model=model,
                resolution=resolution,
                seed=seed,
                unit=unit and style.plain(unit),
            )
        else:
            figure = _draw(
                kind, one, model, params, end, settings, style.plain(unit or known or "s")
            )
        with replacing(output) as temporary:
            style.save(figure, temporary)
    messages.note(f"wrote {output}")


def _largest(cascades: "Cascades") -> "Cascades":
    one = cascades.take([cascades.sizes.argmax()])
    if len(cascades) > 1:
        messages.note(
            f"drawing cascade {one.names[0]}, the largest of {len(cascades):,}; "
            "choose another with --cascade"
        )
    return one


def _draw(
    kind: Kind,
    one: "Cascades | None",
    model: str | None,
    params: dict[str, float],
    until: float | None,
    fitting: dict[str, Any],
    unit: str,
) -> "Figure":
    from hawkesn import plots

    curve = plots.recovery if kind == Kind.recovery else plots.kernel
    if one is None:
        assert model is not None
        return curve(model, params, until, unit=unit)
    if model is None:
        return plots.events(one[0], unit=unit)

    from hawkesn.fitting.fit import fit

    result = fit(one, model, until, fixed=params, **fitting)
    messages.note(repr(result))
    if kind == Kind.events:
        return plots.events(one[0], result, unit=unit)
    if kind == Kind.residuals:
        # As in `compare`: times that were rounded would fail the tests by themselves.
        rounded = (result.cascades.times % 1 == 0).all()
        return plots.residuals(one[0], result, resolution=result.resolution or float(rounded))
    return curve(model, result.estimated_params(), unit=unit)
