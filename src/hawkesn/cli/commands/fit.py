"""`hawkesn fit`."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from hawkesn.cli import messages, options
from hawkesn.cli.describe import note_means, note_statuses, note_units
from hawkesn.cli.fitter import ALREADY_MADE, Fitter, name_of, saved_among
from hawkesn.cli.inputs import Reader
from hawkesn.cli.options import option
from hawkesn.cli.output import check_place, check_table, deliver, is_for_terminal
from hawkesn.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from hawkesn.cascade import Cascades
    from hawkesn.cli.views import View
    from hawkesn.fitting.result import Fit
    from hawkesn.model import Model

EXAMPLES = options.examples(
    "fit retweets.csv --model mPLN --until 3600",
    "fit data.csv.gz --index index.csv -m EXP,EXPN,PL,PLN -o fits.xlsx",
    "fit retweets.csv -m EXP --joint --until inf --save fit.json",
    "fit -m fit.json --intervals",
    "fit rumours.csv -m mPL --until 7d --by veracity",
    "fit retweets.csv -m PLN --fix c=20 --bound N=:5000",
    "fit cases.csv -m EXPN --sir --time-unit d --until inf",
    "fit quakes.csv -m EXP --background --start 2024-01-01 --until 90d",
    "fit posts.csv -m EXP --vary mu=daily --time-unit h",
    "fit cases.csv -m EXPN --sir --fix N=100000 --vary beta=2031-02-19",
    "fit cases.csv -m EXP --vary kappa=smooth --over-time -o r.csv",
    "fit posts.csv -m EXP --by-type --fix 'kappa[bot,person]=0' --matrix",
    "fit quakes.csv -m ETAS --min-magnitude 2.5 --start 0.01",
    "fit whole-minutes.csv -m PL --resolution 60",
    "fit retweets.csv --kernel log_logistic.py -m LOGLOGISTICN",
)
_USUAL_LEVEL = 0.95


@options.sharing
def fit(
    fitter: Fitter,
    reader: Reader,
    model: Annotated[
        list[str],
        option(
            "--model",
            "-m",
            takes="NAMES",
            help="One model, or several with commas: EXP, PL, QEXP, LINEAR, QUAD, GAUSS, GAMMA, "
            "LOGNORMAL, WEIBULL or SI. A leading m uses marks, and a final N a finite population: "
            "mPLN. STEP assumes no form, and ETAS is for earthquakes with magnitudes. Or a saved "
            "fit, such as fit.json, to show with no FILE.",
        ),
    ],
    file: options.File = None,
    until: options.Until = None,
    output: options.Output = None,
    save: Annotated[
        Path | None,
        option(
            "--save",
            takes="FILE",
            help="Also save the fit as .json, for --model. It needs one model, and one cascade or "
            "--joint.",
        ),
    ] = None,
    joint: Annotated[
        bool, option("--joint", help="Fit one set of parameters to all the cascades.")
    ] = False,
    by: Annotated[
        str | None,
        option(
            "--by",
            takes="COLUMN",
            help="Fit each group of cascades jointly, and compare their branching factors. The "
            "column is in FILE or its index, and is constant within a cascade.",
        ),
    ] = None,
    intervals: Annotated[
        bool, option("--intervals", help="Add standard errors, intervals and posterior medians.")
    ] = False,
    over_time: Annotated[
        bool,
        option(
            "--over-time",
            help="Give the background rate and the branching factor through time, with intervals, "
            "in place of the parameters.",
        ),
    ] = False,
    matrix: Annotated[
        bool,
        option(
            "--matrix",
            help="Give the mean offspring of each link of --by-type, with intervals, in place of "
            "the parameters.",
        ),
    ] = False,
    level: Annotated[
        float | None,
        option(
            "--level",
            takes="P",
            help=f"The level of any intervals.  [default: {_USUAL_LEVEL}]",
        ),
    ] = None,
    cores: options.Cores = None,
) -> None:
    """Fit models by maximum likelihood.

    The result has a row for each cascade and model, with the parameters, the log-likelihood, a
    status and codes of advice. A terminal shows the branching factor first: by its posterior median
    where N is free or the data identify it weakly.
    """
    if over_time:
        options.refuse({"--matrix": matrix}, "and --over-time each give a table: choose one")
    if matrix and file is not None and not fitter.typed:
        raise InputError("--matrix gives the links between types, so it needs --by-type")
    if over_time or matrix:
        flag = "--matrix" if matrix else "--over-time"
        options.refuse({"--intervals": intervals}, f"adds nothing to {flag}, which has its own")
        options.refuse({"--by": by}, f"does not go with {flag}: fit each group with --joint")
    elif not intervals and by is None:
        options.refuse(
            {"--level": level}, "needs --intervals or --by, or else --over-time or --matrix"
        )
    options.check_level(level := _USUAL_LEVEL if level is None else level)
    if by is not None:
        options.refuse({"--joint": joint}, "does not go with --by, which fits each group jointly")
    arguments, given = fitter.arguments(), options.model_items(model)
    inputs = [file, reader.index, *fitter.files(given)]
    if save is not None:
        _check_save(save, given, by, inputs)
    check_table(output, *inputs)
    models = fitter.models(given)
    view = _view(over_time, matrix)

    if saved := saved_among(models):
        if file is not None or len(saved) < len(models):
            raise InputError(
                "a saved fit has its own data, so fit shows it with no FILE and no other model. To "
                "try it on a FILE, use compare, forecast or plot"
            )
        refitting = {"--until": until, "--joint": joint, "--by": by}
        options.refuse(fitter.flags() | refitting, ALREADY_MADE)
        reader.refuse_without_file(saved[0].unit)
        for one in saved:
            messages.advise(one.advice)
        if view:
            view.deliver_fits(saved, list(dict.fromkeys(given)), level, output)
        else:
            _deliver_fits(saved, False, intervals, level, output)
        return

    cascades, labels = reader.read_labelled(
        options.required(file), models, by, by_type=fitter.typed
    )
    names = [name_of(one) for one in models]
    if len(names) == 1 and by is None and (joint or len(cascades) == 1):
        result = _fit_one(cascades, names[0], until, arguments, save)
        if view:
            view.deliver_fits([result], given, level, output)
        else:
            _deliver_fits([result], joint, intervals, level, output)
        return
    if save is not None:
        raise InputError(
            f"--save takes one fit, and there are {len(cascades):,} cascades: add --joint, or "
            "choose one with --cascade"
        )

    from hawkesn.fitting.fit import fit_each
    from hawkesn.fitting.options import Options
    from hawkesn.fitting.problem import Problem
    from hawkesn.fitting.table import fit_table

    settings = Options(until, **arguments)
    parsed = [settings.model(name, cascades) for name in names]
    if view:
        problems = Problem.of_each_model(cascades, names, settings, joint=joint)
        view.deliver_each(problems, level, cores, output)
        return

    def tabulate(some: "Cascades", with_intervals: bool) -> "pd.DataFrame":
        if joint:
            problems = Problem.of_each_model(some, names, settings, joint=True)
            return fit_table(problems, level if with_intervals else None, cores)
        return fit_each(
            some,
            names,
            until,
            **arguments,
            by=labels,
            intervals=with_intervals,
            level=level,
            cores=cores,
        )

    # A terminal always has intervals, but of many cascades it shows too few to need them all.
    each = not joint and by is None
    at_once = intervals
    if is_for_terminal(output) and by is None:
        at_once = joint
    with messages.batch_progress("Fitting"):
        table = tabulate(cascades, at_once)
    fitter.refuse_if_all_too_large(table, cascades[:1] if each else cascades, until)
    note_statuses(table)
    note_units(parsed, cascades)
    if not is_for_terminal(output):
        note_means(table)

    def show(rows: "pd.DataFrame") -> None:
        shown = _first_with_intervals(rows, cascades, tabulate) if each else rows
        _show(shown, parsed, level, intervals, len(rows))

    deliver(table, output, show)


def _check_save(
    path: Path, models: Sequence[str], by: str | None, inputs: Sequence[Path | None]
) -> None:
    if not options.is_saved_fit(str(path)):
        raise InputError(f"--save writes JSON: end its name in .json, which {path} does not")
    check_place(path, inputs)
    if any(map(options.is_saved_fit, models)):
        raise InputError("--save has nothing new to write: --model is a saved fit already")
    if len(set(models)) > 1:
        raise InputError("--save takes one fit, so give --model one model")
    if by is not None:
        raise InputError("--save takes one fit, and --by makes one for each group")


def _fit_one(
    cascades: "Cascades", name: str, until: str | None, arguments: dict[str, Any], save: Path | None
) -> "Fit":
    from hawkesn.fitting.fit import fit as fit_jointly

    result = messages.awaited("Fitting", lambda: fit_jointly(cascades, name, until, **arguments))
    if save is not None:
        result.save(save)
        messages.note(f"saved the fit to {save}")
    return result


def _deliver_fits(
    fits: Sequence["Fit"], joint: bool, intervals: bool, level: float, output: Path | None
) -> None:
    import pandas as pd

    from hawkesn.fitting.result import fits_of
    from hawkesn.fitting.table import in_order, row_of_fit

    models = [fits_of(one).model for one in fits]
    row_level = level if intervals or is_for_terminal(output) else None
    rows = messages.awaited(
        "Intervals", lambda: [row_of_fit(one, joint, row_level) for one in fits]
    )
    table = in_order(pd.concat(rows, ignore_index=True), models)
    table = table[[*table.columns.drop("advice"), "advice"]]
    note_statuses(table)
    for model, one in zip(models, fits, strict=True):
        note_units([model], one.cascades)
    if not is_for_terminal(output):
        note_means(table)

    def show(_: "pd.DataFrame") -> None:
        from hawkesn.cli import estimates

        for number, one in enumerate(fits):
            if number:
                print()
            estimates.show_one(one, level)

    deliver(table, output, show)


def _view(over_time: bool, matrix: bool) -> "View | None":
    if over_time:
        from hawkesn.cli.over_time import VIEW
    elif matrix:
        from hawkesn.cli.matrix import VIEW
    else:
        return None
    return VIEW


def _first_with_intervals(
    table: "pd.DataFrame",
    cascades: "Cascades",
    tabulate: Callable[["Cascades", bool], "pd.DataFrame"],
) -> "pd.DataFrame":
    """The rows of the first cascades. Those whose intervals fail keep their estimates."""
    from hawkesn.cli.estimates import MOST_ROWS
    from hawkesn.fitting.diagnostics import quietly
    from hawkesn.fitting.status import USABLE

    models = len(table) // len(cascades)
    count = max(MOST_ROWS // models, 1)
    rows = table.head(count * models)
    if not rows["status"].isin(USABLE).any():
        return rows
    with messages.batch_progress("Intervals"), quietly():
        wide = tabulate(cascades[:count], True)
    return rows.join(wide.drop(columns=rows.columns, errors="ignore"))


def _show(
    rows: "pd.DataFrame", models: Sequence["Model"], level: float, intervals: bool, total: int
) -> None:
    from hawkesn.cli import estimates
    from hawkesn.model import rate_of

    rates = {name for model in models for name in model.parameter_names()}
    # A weight's other columns, such as `beta[16]_se`, go on after its bracket.
    weights = [name for name in rows if name.endswith("]") and rate_of(name) in rates]
    parameters = [name for name in rows if name in rates or name in weights]
    estimates.show(rows, parameters, level, intervals, total)
