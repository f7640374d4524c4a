"""`hawkesn forecast`."""

import math
from typing import TYPE_CHECKING, Annotated, Any

from hawkesn.cli import messages, options
from hawkesn.cli.describe import note_statuses
from hawkesn.cli.fitter import ALREADY_MADE, Chosen, Fitter, saved_among
from hawkesn.cli.inputs import Reader
from hawkesn.cli.options import option
from hawkesn.cli.output import check_table, deliver
from hawkesn.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

EXAMPLES = options.examples(
    "forecast retweets.csv --until 3600",
    "forecast retweets.csv --until 3600 --horizon 86400 --level 0.9",
    "forecast today.csv --until 3600 --train last-month.csv -o sizes.csv",
    "forecast cases.csv --until 10d --horizon 30d -m EXPN --fix N=5000",
    "forecast cases.csv --until 2024-03-10 --horizon 30d -m fit.json",
)
_METHODS = {
    "prior": "the forecast is learned from public social cascades; --train learns from yours, and "
    "--model suits an outbreak",
    "simulated": "these intervals trust the model, and on real retweets they are too narrow",
    "trained": "",
}
_PAST_THE_DATA = (
    "past the last observation, a rhythm goes on, and steps and smooth rates keep their last level"
)


@options.sharing
def forecast(
    fitter: Fitter,
    reader: Reader,
    file: options.File = None,
    until: Annotated[
        str | None,
        option(
            "--until",
            takes="TIME",
            help="Use the events up to this time: a date, or a number or a duration such as 10d "
            "from each cascade's first event or --start. Required, unless a saved fit goes on "
            "from the end of its own data.",
        ),
    ] = None,
    horizon: Annotated[
        str | None,
        option(
            "--horizon",
            takes="TIME",
            help="Forecast the size at this time, given like --until, and not the final size.",
        ),
    ] = None,
    train: options.Train = None,
    train_index: options.TrainIndex = None,
    level: Annotated[
        float, option("--level", takes="P", help="The probability of the interval.")
    ] = 0.8,
    output: options.Output = None,
    model: Annotated[
        str | None,
        option(
            "--model",
            "-m",
            takes="NAME",
            help="Fit this model, and simulate it onwards. A saved fit, such as fit.json, is "
            "simulated as it is.",
        ),
    ] = None,
    cores: options.Cores = None,
) -> None:
    """Forecast each cascade's size, with an interval.

    By default the forecast comes from a prior that was learned from social cascades. With --train
    it is learned from your past cascades, and calibrated on them. With --model alone, that is
    fitted and simulated onwards: choose this for an outbreak.
    """
    if train is None:
        options.refuse({"--train-index": train_index}, "needs --train")
    options.check_level(level)
    arguments, given = fitter.arguments(), [] if model is None else [model]
    check_table(output, file, reader.index, train, train_index, *fitter.files(given))
    models = fitter.models(given)
    chosen = models[0] if models else None
    check_model(fitter, chosen)
    end = end_of_observation(until, chosen, has_file=file is not None)

    from hawkesn.cli import terminal
    from hawkesn.forecasting.forecast import forecast as forecast_sizes

    cascades, past = reader.cascades(file, models, fitter.typed), reader.past(train, train_index)
    arguments |= {"horizon": horizon or math.inf, "train": past, "level": level, "model": chosen}
    with messages.batch_progress("Forecasting"):
        table = forecast_sizes(cascades, end, **arguments, cores=cores)
    if method := _METHODS["trained" if train else "simulated" if model else "prior"]:
        messages.note(method)
    if arguments.get("vary") or _is_varying_fit(chosen):
        messages.note(_PAST_THE_DATA)
    note_statuses(table)
    now, far = (_as_given(time, cascades.unit) for time in (end, horizon or math.inf))
    target = "Final size" if far == "inf" else f"Size at {far}"
    title = f"{target} from the events until {now}, {100 * level:g}% interval"
    deliver(table, output, lambda rows: terminal.show(_for_people(rows), title))


def check_model(fitter: Fitter, model: "Chosen | None") -> None:
    """The resolution is that of the data, which any forecast allows for."""
    if not isinstance(model, str):
        reason = "needs --model" if model is None else ALREADY_MADE
        options.refuse(fitter.flags(but=["resolution"]), reason)


def end_of_observation(until: str | None, model: "Chosen | None", *, has_file: bool) -> Any:
    """--until, or else that of a saved fit whose own data are forecast."""
    if until is not None:
        return until
    if not has_file and (saved := saved_among([model])):
        from hawkesn.fitting.result import fits_of

        own = fits_of(saved[0]).problem.options.until
        if own is not None and math.isfinite(saved[0].until):
            return own
    raise InputError("a forecast needs --until, the time up to which events are used")


def _is_varying_fit(model: "Chosen | None") -> bool:
    from hawkesn.fitting.result import fits_of

    return any(fits_of(fit).model.varies for fit in saved_among([model]))


def _as_given(time: Any, unit: str | None) -> str:
    """A time for a title. A bare number gets its unit."""
    import numpy as np

    try:
        numbers = np.unique(np.asarray(time, dtype=float))
    except ValueError:
        return str(time)
    if len(numbers) > 1:
        return "the end of the fit"
    return f"{numbers[0]:g}{unit if unit and numbers[0] < math.inf else ''}"


def _for_people(rows: "pd.DataFrame") -> "pd.DataFrame":
    """Without the columns that do not apply."""
    idle = {"model": (rows["model"] == "none").all(), "capped": not rows["capped"].any()}
    return rows.drop(columns=[name for name in idle if idle[name]])
