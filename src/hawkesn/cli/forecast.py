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
)


@reading
def forecast(
    reader: Reader,
    file: options.File,
    until: Annotated[
        str,
        option(
            "--until",
            takes="TIME",
            help="Use the events up to this long after each cascade's first, in the file's unit "
            "(seconds for dates).",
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
    train: Annotated[
        Path | None,
        option("--train", takes="FILE", help="Learn from these past, finished cascades."),
    ] = None,
    train_index: Annotated[
        Path | None, option("--train-index", takes="FILE", help="The index file of --train.")
    ] = None,
    level: Annotated[
        float, option("--level", takes="P", help="The probability of the interval.")
    ] = 0.8,
    output: options.Output = None,
    model: Annotated[
        str | None,
        option("--model", "-m", takes="NAME", help="The model to fit, in place of the default."),
    ] = None,
    kernel: options.Kernels = None,
    seed: options.Seed = 0,
    cores: options.Cores = None,
) -> None:
    """Forecast each cascade's size, with an interval.

    With --train, the forecast is learned from past cascades and its interval is calibrated on
    them. Without, a model is fitted to each cascade and simulated onwards.
    """
    if train is None:
        options.refuse({"--train-index": train_index}, "needs --train")
    options.check_level(level)
    models = load_models([] if model is None else [model], kernel)
    check_table(output, file, reader.index, train, train_index)

    from hawkesn.cli import batch, terminal
    from hawkesn.forecasting.forecast import forecast as forecast_sizes
    from hawkesn.forecasting.simulated import default_model
    from hawkesn.units import duration

    cascades = reader.read(file)
    past = None if train is None else replace(reader, index=train_index, cascade=None).read(train)
    require_marks(models, cascades)
    messages.advise(cascades.reading.notes(float(cascades.durations.max()), until))
    seen = duration(until, cascades.unit)
    end = math.inf if horizon is None else duration(horizon, cascades.unit, "horizon")

    def sizes(some: "Cascades", name: str | None) -> "pd.DataFrame":
        return forecast_sizes(
            some, seen, horizon=end, train=past, level=level, model=name, seed=seed
        )

    if past is None:
        name = model or default_model(cascades).name
        # A lone event needs no fit, so a fault in the options shows at once, and only once.
        sizes(cascades[:1].first(1), name)
        table = batch.run("Forecasting", sizes, cascades, [name], cores)
    else:
        with messages.progress(f"Learning from {messages.counted(len(past), 'cascade')}"):
            table = sizes(cascades, model)
    batch.report(table)
    if past is None:
        messages.note(
            "these intervals trust the model, and on real retweets they are too narrow; "
            "--train calibrates them"
        )
    if capped := int((table["capped"] > (1 - level) / 2).sum()):
        messages.note(
            f"in {capped:,} of {messages.counted(len(table), 'row')}, so many runs hit their cap "
            "that the upper end is too low; try --horizon or --train"
        )
    target = "Final size" if math.isinf(end) else f"Size at {end:g}"
    title = f"{target} from the events until {until}, {100 * level:g}% interval"
    deliver(table, output, lambda rows: terminal.show(rows, title))
