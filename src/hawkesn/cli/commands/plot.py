"""`hawkesn plot`."""

import math
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from hawkesn.cli import messages, options
from hawkesn.cli.commands.forecast import check_model, end_of_observation
from hawkesn.cli.fitter import ALREADY_MADE, Chosen, Fitter, saved_among
from hawkesn.cli.inputs import Reader
from hawkesn.cli.options import option
from hawkesn.cli.output import check_place
from hawkesn.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from hawkesn.cascade import Cascades
    from hawkesn.fitting.result import Fit

EXAMPLES = options.examples(
    "plot retweets.csv --cascade 7 -m mPLN -o events.png",
    "plot retweets.csv -m mPLN --kind residuals -o check.pdf",
    "plot retweets.csv --kind forecast --until 3600 -o fan.png",
    "plot -m fit.json --kind residuals -o check.png",
    "plot cases.csv -m EXP --vary kappa=smooth --kind over-time -o r.png",
    "plot posts.csv -m EXP --by-type --joint --kind matrix -o links.png",
    "plot retweets.csv -m STEP,EXP,PL --kind kernel -o forms.png",
    "plot --kind kernel -m PL -p kappa=0.8,theta=0.6,c=20 -o kernel.svg",
    "plot --kind recovery -m EXPN -p beta=2,gamma=1 -o recovery.png",
)
_FORMATS = (".png", ".pdf", ".svg")


class Kind(StrEnum):
    events = "events"
    residuals = "residuals"
    over_time = "over-time"
    matrix = "matrix"
    forecast = "forecast"
    kernel = "kernel"
    recovery = "recovery"


_CURVES = (Kind.kernel, Kind.recovery)
_OF_A_FIT = (Kind.over_time, Kind.matrix)


@options.sharing
def plot(
    fitter: Fitter,
    reader: Reader,
    output: Annotated[
        Path, option("--output", "-o", takes="FILE", help="Write .png, .pdf or .svg.")
    ],
    file: options.File = None,
    kind: Annotated[
        Kind | None,
        option(
            "--kind",
            takes="NAME",
            help="events (with the intensity, given a model), residuals, over-time (rates that "
            "vary), matrix (the links between types), forecast, kernel or recovery. By default "
            "events, or kernel if there are none.",
        ),
    ] = None,
    model: Annotated[
        str | None,
        option(
            "--model",
            "-m",
            takes="NAME",
            help="A model, such as mPLN, or a saved fit.json. Several, with commas, for kernels.",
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
    until: Annotated[
        str | None,
        option(
            "--until",
            takes="TIME",
            help="Use the events up to this time. For a curve that is not fitted here, "
            "the end of the time axis.",
        ),
    ] = None,
    horizon: Annotated[
        str | None,
        option(
            "--horizon", takes="TIME", help="Where a forecast ends: by default, 4 times --until."
        ),
    ] = None,
    train: options.Train = None,
    train_index: options.TrainIndex = None,
    level: Annotated[
        float | None,
        option(
            "--level",
            takes="P",
            help="The probability of an interval: by default 0.8 for a forecast, and 0.95 for "
            "over-time or matrix.",
        ),
    ] = None,
    joint: Annotated[
        bool,
        option("--joint", help="Fit all the cascades together, and not only the largest."),
    ] = False,
    unit: Annotated[
        str | None,
        option("--unit", takes="TEXT", help="What the axes call the unit of time, if not known."),
    ] = None,
) -> None:
    """Draw a cascade, a fit, its rates through time or its links, a forecast or a kernel.

    With FILE, the model is fitted to its largest cascade, to --cascade, or to all with --joint. A
    saved fit is drawn as it is, on FILE or on its own data. A kernel or a distribution of recovery
    times can also be drawn from --param alone.
    """
    given = [] if model is None else options.model_items([model])
    is_saved = any(map(options.is_saved_fit, given))
    kind = kind or (Kind.events if file is not None or is_saved else Kind.kernel)
    if len(given) > 1 and kind != Kind.kernel:
        raise InputError("only --kind kernel draws several models: give --model one")
    if file is None or is_saved or kind in (Kind.events, Kind.forecast):
        options.refuse({"--joint": joint}, "needs a model to fit to FILE, and a --kind of the fit")
    if kind not in (Kind.forecast, Kind.over_time, Kind.matrix):
        options.refuse({"--level": level}, "needs --kind forecast, or --kind over-time or matrix")
    elif level is not None:
        options.check_level(level)
    if kind != Kind.forecast:
        ahead = {"--horizon": horizon, "--train": train, "--train-index": train_index}
        options.refuse(ahead, "needs --kind forecast")
    elif str(train) == "self" and not Path("self").exists():
        raise InputError("a fan is of one cascade, so it cannot take --train self: give a file")
    elif train is None:
        options.refuse({"--train-index": train_index}, "needs --train")
    if output.suffix.lower() not in _FORMATS:
        endings = ", ".join(_FORMATS)
        raise InputError(f"cannot tell the format of {output}: end its name in {endings}")
    check_place(output, [file, reader.index, train, train_index, *fitter.files(given)])
    params = options.numbers("--param", param)
    arguments, models = fitter.arguments(params), fitter.models(given)
    chosen = models[0] if models else None
    for each in (chosen, *models[1:]):
        _refuse_idle_flags(kind, each, file is not None, fitter, param, until)

    from hawkesn import plots
    from hawkesn.io.output.atomic import replacing
    from hawkesn.plots import style

    unit = unit and style.plain(unit)
    if kind in _CURVES and file is None:
        figure = _curve(kind, models, params, until, reader, unit)
    elif kind == Kind.forecast:
        end = end_of_observation(until, chosen, has_file=file is not None)
        one, past = (
            _largest(reader.cascades(file, models, fitter.typed)),
            reader.past(train, train_index),
        )
        arguments |= {"horizon": horizon or math.inf, "train": past, "model": chosen}
        arguments |= {"level": 0.8 if level is None else level, "unit": unit}
        with messages.progress("Drawing"):
            figure = plots.forecast(one[0], end, **arguments)
    else:
        data = reader.cascades(file, models, fitter.typed)
        is_whole = joint or (is_saved and kind in _OF_A_FIT)
        data = data if is_whole else _largest(data)
        fits = _fits_of(models, data, until, arguments)
        figure = messages.awaited("Drawing", lambda: _draw(kind, data, fits, fitter, level, unit))
    with messages.progress("Drawing"), replacing(output) as temporary:
        style.save(figure, temporary)
    messages.note(f"wrote {output}")


def _refuse_idle_flags(
    kind: Kind,
    model: "Chosen | None",
    has_file: bool,
    fitter: Fitter,
    param: list[str] | None,
    until: str | None,
) -> None:
    is_saved = model is not None and not isinstance(model, str)
    if not has_file and not is_saved and kind not in _CURVES:
        raise InputError(f"--kind {kind} needs a FILE of events, or a saved fit as --model")
    if model is None and kind not in (Kind.events, Kind.forecast):
        subject = "rates over time" if kind == Kind.over_time else kind
        raise InputError(f"a plot of the {subject} needs --model")
    if is_saved and has_file and kind in (*_CURVES, Kind.matrix):
        raise InputError(f"the {kind} of a saved fit depends on no FILE: leave that out")
    if is_saved and has_file and kind == Kind.over_time:
        raise InputError("the rates of a saved fit depend on no FILE: leave that out")
    if isinstance(model, str):
        if not has_file:
            # Parameters are known under SIR's names too, so --sir is no mistake here.
            options.refuse(fitter.flags(but=["sir"]), "needs a FILE")
        return
    reason = ALREADY_MADE if is_saved else "needs --model"
    options.refuse({"--param": param}, reason)
    if kind == Kind.forecast:
        check_model(fitter, model)
    else:
        options.refuse(fitter.flags() | {"--until": None if kind in _CURVES else until}, reason)


def _largest(cascades: "Cascades") -> "Cascades":
    one = cascades.take([cascades.sizes.argmax()])
    if len(cascades) > 1:
        messages.note(
            f"drawing cascade {one.names[0]}, the largest of {len(cascades):,}; "
            "choose another with --cascade"
        )
    return one


def _fits_of(
    models: list[Chosen], data: "Cascades", until: str | None, arguments: dict[str, Any]
) -> list["Fit"]:
    from hawkesn.fitting.options import Options
    from hawkesn.fitting.result import fitted

    settings = Options(until, **arguments)
    names = [model for model in models if isinstance(model, str)]
    shares = settings.shared_among([settings.model(name, data) for name in names]) if names else []
    own = dict(zip(names, shares, strict=True))
    fits = []
    for model in models:
        if isinstance(model, str):
            fits.append(messages.awaited("Fitting", partial(fitted, data, model, own[model])))
        else:
            fits.append(model)
            messages.advise(model.advice)
        messages.note(repr(fits[-1]))
    return fits


def _draw(
    kind: Kind,
    data: "Cascades",
    fits: list["Fit"],
    fitter: Fitter,
    level: float | None,
    unit: str | None,
) -> "Figure":
    from hawkesn import plots
    from hawkesn.fitting.result import fits_of

    if kind == Kind.events:
        return plots.events(data[0], *fits, unit=unit)
    if kind == Kind.kernel:
        return plots.kernel(fits, unit=unit)
    (fit,) = fits
    if kind == Kind.residuals:
        # As in `compare`, rounding that nobody stated is found from the times.
        resolution = None if fits_of(fit).problem.options.resolution is None else 0.0
        return plots.residuals(data, fit, resolution=resolution, seed=fitter.seed or 0)
    if kind == Kind.over_time:
        return plots.over_time(fit, level or 0.95, unit=unit)
    if kind == Kind.matrix:
        return plots.branching_matrix(fit, level or 0.95)
    return plots.recovery(fit, unit=unit)


def _curve(
    kind: Kind,
    models: list[Chosen],
    params: dict[str, float],
    until: str | None,
    reader: Reader,
    label: str | None,
) -> "Figure":
    """From --param alone, or from saved fits."""
    from hawkesn import plots
    from hawkesn.units import checked_unit, duration

    saved = saved_among(models)
    if len(models) > 1 and len(saved) < len(models):
        raise InputError("several kernels need a FILE to be fitted to, or must all be saved fits")
    unit = saved[0].unit if saved else checked_unit(reader.time_unit)
    for fit in saved:
        messages.advise(fit.advice)
    reader.refuse_without_file(unit)
    end = None if until is None else duration(until, unit)
    if kind == Kind.recovery:
        return plots.recovery(models[0], None if saved else params, end, unit=label or unit)
    return plots.kernel(saved or models[0], None if saved else params, end, unit=label or unit)
