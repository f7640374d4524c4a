"""`hawkesn forecast`."""

import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from hawkesn.cli import messages, options
from hawkesn.cli.inputs import Reader, load_models, reading, require_marks
from hawkesn.cli.options import option
from hawkesn.cli.output import check_table, deliver

if TYPE_CHECKING:
    import pandas as pd

    from hawkesn.cascade import Cascades

EXAMPLES = options.examples(
    "forecast retweets.csv --until 3600",
    "forecast retweets.csv --until 3600 --horizon 86400 --level 0.9",
    "forecast today.csv --until 3600 --train last-month.csv -o sizes.csv",
    "forecast cases.csv --until 10d --horizon 30d --model EXPN",
)
Train = Annotated[
    Path | None, option("--train", takes="FILE", help="Learn from these past, finished cascades.")
]
TrainIndex = Annotated[
    Path | None, option("--train-index", takes="FILE", help="The index file of --train.")
]
_METHODS = {
    "prior": "the forecast is learned from public social cascades; --train learns from yours, and "
    "--model suits an outbreak",
    "simulated": "these intervals trust the model, and on real retweets they are too narrow",
    "trained": "",
}
_MEANINGS = {
    "unfamiliar": "unlike the cascades that the prior saw; try --train or --model",
    "unlike_training": "unlike the training cascades, so the prior's forecast is given",
    "capped": "inf marks a size past the cap of the simulation; try a nearer --horizon",
}


@reading
def forecast(
    reader: Reader,
    file: options.File,
    until: Annotated[
        str,
        option(
            "--until",
            takes="TIME",
            help="Use the events up to this long after each cascade's first, or after --start: a "
            "number in the unit of time, or a duration such as 10d.",
        ),
    ],
    horizon: Annotated[
        str | None,
        option(
            "--horizon",
            takes="TIME",
            help="Forecast the size at this time after the first event, and not the final size.",
        ),
    ] = None,
    train: Train = None,
    train_index: TrainIndex = None,
    level: Annotated[
        float, option("--level", takes="P", help="The probability of the interval.")
    ] = 0.8,
    output: options.Output = None,
    model: Annotated[
        str | None,
        option("--model", "-m", takes="NAME", help="Fit this model, and simulate it onwards."),
    ] = None,
    resolution: options.Resolution = None,
    kernel: options.Kernels = None,
    seed: options.Seed = 0,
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
    models = load_models([] if model is None else [model], kernel)
    check_table(output, file, reader.index, train, train_index)

    from hawkesn.cli import batch, terminal
    from hawkesn.fitting.diagnostics import quietly
    from hawkesn.forecasting.forecast import forecast as forecast_sizes
    from hawkesn.forecasting.question import Question

    cascades, past = reader.read(file), read_past(reader, train, train_index)
    require_marks(models, cascades)
    end = math.inf if horizon is None else horizon
    question = Question.of(cascades, until, end, level, past, model, resolution, seed)
    messages.advise(question.advice())

    def sizes(some: "Cascades", name: str | None) -> "pd.DataFrame":
        return forecast_sizes(
            some,
            until,
            horizon=end,
            train=past,
            level=level,
            model=name,
            resolution=resolution,
            seed=seed,
        )

    if past is None and model is not None:
        table = batch.run("Forecasting", sizes, cascades, [model], cores)
    else:
        with messages.progress("Forecasting"), quietly():
            table = sizes(cascades, model)
    batch.report(table)
    _explain(table, _METHODS["trained" if train else "simulated" if model else "prior"])
    now, far = (f"{time:g}{cascades.unit or ''}" for time in (question.until, question.horizon))
    target = "Final size" if math.isinf(question.horizon) else f"Size at {far}"
    title = f"{target} from the events until {now}, {100 * level:g}% interval"
    deliver(table, output, lambda rows: terminal.show(_for_people(rows), title))


def read_past(reader: Reader, train: Path | None, index: Path | None) -> "Cascades | None":
    return None if train is None else replace(reader, index=index, cascade=None).read(train)


def _explain(table: "pd.DataFrame", method: str) -> None:
    if method:
        messages.note(method)
    for outcome, meaning in _MEANINGS.items():
        if count := int((table["status"] == outcome).sum()):
            rows = messages.counted(len(table), "row")
            messages.note(f"{outcome} in {count:,} of {rows}: {meaning}")


def _for_people(rows: "pd.DataFrame") -> "pd.DataFrame":
    """Without the columns that do not apply."""
    idle = {"model": (rows["model"] == "none").all(), "capped": not rows["capped"].any()}
    return rows.drop(columns=[name for name in idle if idle[name]])
