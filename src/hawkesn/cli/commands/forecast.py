"""`hawkesn forecast`."""

import math
from dataclasses import replace
from pathlib import Path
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

    from hawkesn.cascade import Cascades

EXAMPLES = options.examples(
    "forecast retweets.csv --until 3600",
    "forecast retweets.csv --until 3600 --horizon 86400 --level 0.9",
    "forecast today.csv --until 3600 --train last-month.csv -o sizes.csv",
    "forecast export.csv --train self --horizon 7d",
    "forecast cases.csv --until 10d --horizon 24d --every 1d -m EXPN",
    "forecast cases.csv --until 2024-03-10 --horizon 30d -m fit.json",
)
_METHODS = {
    "prior": "the forecast is learned from public social cascades; --train learns from yours, and "
    "--model suits an outbreak",
    "simulated": "these intervals trust the model, and on real retweets they are too narrow",
    "trained": "",
}
_COULD_TRAIN_ITSELF = (
    "this file holds enough older cascades to learn from, which is more accurate: add --train self"
)
_KEY = "median: as likely too high as too low. forecast: the least relative error, so often lower."
_KEY_OF_NEW = "new: the median of the events since the row before, with its interval."
_SIZES = ["observed", "median", "forecast", "lower", "upper", "new", "new_lower", "new_upper"]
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
            "from the end of its own data, or --train self from the last event.",
        ),
    ] = None,
    horizon: Annotated[
        str | None,
        option(
            "--horizon",
            takes="TIMES",
            help="Forecast the size at this time, given like --until, and not the final size. "
            "Several, such as 1d,7d, give a row each.",
        ),
    ] = None,
    every: Annotated[
        str | None,
        option("--every", takes="TIME", help="Give a row for each such period up to --horizon."),
    ] = None,
    train: Annotated[
        str | None,
        option(
            "--train",
            takes="FILE",
            help="Learn from these past, finished cascades. Or self, to learn from the older "
            "cascades of FILE.",
        ),
    ] = None,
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
    it is learned from your past cascades, or the file's own, and calibrated on them. With --model
    alone, that is fitted and simulated onwards: choose this for an outbreak.
    """
    past_file = None if train in (None, "self") else Path(str(train))
    if past_file is None:
        options.refuse({"--train-index": train_index}, "needs --train with a file")
    if horizon is None or "," in horizon:
        options.refuse({"--every": every}, "needs one --horizon")
    options.check_level(level)
    arguments, given = fitter.arguments(), [] if model is None else [model]
    check_table(output, file, reader.index, past_file, train_index, *fitter.files(given))
    models = fitter.models(given)
    chosen = models[0] if models else None
    check_model(fitter, chosen)
    itself = train == "self"
    end = until if itself else end_of_observation(until, chosen, has_file=file is not None)

    from hawkesn.forecasting.forecast import forecast as forecast_sizes

    # An export learns from all its cascades, whichever are asked about.
    cascades = (replace(reader, cascade=None) if itself else reader).cascades(
        file, models, fitter.typed
    )
    wanted = reader.among(cascades, str(file)).names if itself else cascades.names
    past = "self" if itself else reader.past(past_file, train_index)
    horizons = _horizons(cascades, end, horizon, every, itself)
    arguments |= {"horizon": horizons, "train": past, "level": level, "model": chosen}
    with messages.batch_progress("Forecasting"):
        table = forecast_sizes(cascades, end, **arguments, cores=cores)
    table = table[table["cascade"].isin(wanted)]
    if method := _METHODS["trained" if train else "simulated" if model else "prior"]:
        messages.note(method)
    if not (train or model):
        _note_own_history(cascades, end, horizons, level)
    if arguments.get("vary") or _is_varying_fit(chosen):
        messages.note(_PAST_THE_DATA)
    note_statuses(table.drop_duplicates(["cascade", "status"]))
    title = f"{_title(cascades, end, horizon, 'horizon' in table)}, {100 * level:g}% interval"
    deliver(table, output, lambda rows: _show(_live_first(rows) if itself else rows, title))


def _horizons(
    cascades: "Cascades", until: Any, horizon: str | None, every: str | None, itself: bool
) -> Any:
    from hawkesn.forecasting.schedule import Schedule

    if horizon is None:
        return math.inf
    if every is None:
        return horizon.split(",") if "," in horizon else horizon
    schedule = (Schedule.at_moment if itself else Schedule.of)(cascades, until, horizon)
    return schedule.every(every, cascades.unit)


def _note_own_history(cascades: "Cascades", until: Any, horizons: Any, level: float) -> None:
    from hawkesn.forecasting.methods import could_train_itself
    from hawkesn.forecasting.schedule import is_moment

    moment = until if is_moment(cascades, until) else None
    if is_moment(cascades, moment) and could_train_itself(cascades, moment, horizons, level):
        further = ", and give --until as a date or leave it out" * (moment is None)
        messages.note(_COULD_TRAIN_ITSELF + further)


def _title(cascades: "Cascades", until: Any, horizon: str | None, is_path: bool) -> str:
    from hawkesn.time_axis import is_date

    now = "the last one" if until is None else _as_given(until, cascades.unit)
    if is_path:
        return f"Size at each horizon from the events until {now}"
    far = _as_given(horizon or math.inf, cascades.unit)
    of_export = not cascades.started and (until is None or is_date(until))
    age = "the age of " * (of_export and not is_date(far))
    return f"{'Final size' if far == 'inf' else f'Size at {age}{far}'} from the events until {now}"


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


def _live_first(rows: "pd.DataFrame") -> "pd.DataFrame":
    """Most of an export is long over."""
    to_come = (rows["median"] - rows["observed"]).groupby(rows["cascade"]).transform("max")
    return rows.loc[to_come.sort_values(ascending=False, kind="stable").index]


def _show(rows: "pd.DataFrame", title: str) -> None:
    """With the sizes first, and without the columns that do not apply."""
    from hawkesn.cli import terminal

    first = [name for name in ("cascade", "horizon", "date", *_SIZES) if name in rows]
    rows = rows[[*first, *rows.columns.drop(first)]]
    idle = {"model": (rows["model"] == "none").all(), "capped": not rows["capped"].any()}
    idle["horizon"] = "date" in rows and rows["date"].notna().all()
    terminal.show(rows.drop(columns=[name for name in idle if idle[name]]), title)
    terminal.say(_KEY)
    if "new" in rows:
        terminal.say(_KEY_OF_NEW)
