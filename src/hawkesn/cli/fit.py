"""`hawkesn fit`: its options."""

from enum import StrEnum
from typing import Annotated

from hawkesn.cli import messages, options
from hawkesn.cli.inputs import Reader, load_models, reading, require_marks
from hawkesn.cli.options import option
from hawkesn.cli.output import check_table, deliver

EXAMPLES = options.examples(
    "fit retweets.csv --model mPLN --until 3600",
    "fit data.csv.gz --index index.csv -m EXP,EXPN,PL,PLN -o fits.xlsx",
    "fit retweets.csv -m EXP --joint --subcritical --intervals",
    "fit retweets.csv -m PLN --fix c=20 --bound N=:5000",
    "fit cases.csv -m EXPN --sir --time-unit d --until inf",
    "fit quakes.csv -m EXP --background --start 2024-01-01 --until 90d",
    "fit whole-minutes.csv -m PL --resolution 60",
    "fit retweets.csv --kernel log_logistic.py -m LOGLOGISTICN",
)
_USUAL_LEVEL = 0.95


class Method(StrEnum):
    observed = "observed"
    exact = "exact"
    filter = "filter"
    hawkesn = "hawkesn"


@reading
def fit(
    reader: Reader,
    file: options.File,
    model: Annotated[
        list[str],
        option(
            "--model",
            "-m",
            takes="NAMES",
            help="One model, or several with commas: EXP, PL, QEXP, LINEAR, QUAD, GAUSS, GAMMA, "
            "LOGNORMAL, WEIBULL or SI. A leading m uses marks, and a final N a finite population: "
            "mPLN.",
        ),
    ],
    until: options.Until = None,
    resolution: options.Resolution = None,
    output: options.Output = None,
    joint: Annotated[
        bool, option("--joint", help="Fit one set of parameters to all the cascades.")
    ] = False,
    intervals: Annotated[
        bool, option("--intervals", help="Add standard errors and confidence intervals.")
    ] = False,
    level: Annotated[
        float | None,
        option("--level", takes="P", help=f"The level of --intervals.  [default: {_USUAL_LEVEL}]"),
    ] = None,
    fix: Annotated[
        list[str] | None,
        option("--fix", takes="NAME=VALUE", help="Hold a parameter at a value. Repeatable."),
    ] = None,
    bound: Annotated[
        list[str] | None,
        option(
            "--bound",
            takes="NAME=LOW:HIGH",
            help="Keep a parameter in a range; either end may be empty. Repeatable.",
        ),
    ] = None,
    subcritical: Annotated[
        bool, option("--subcritical", help="Keep a Hawkes model's branching factor at 1 or less.")
    ] = False,
    background: options.Background = False,
    sir: Annotated[bool, option("--sir", help="Fit the model's SIR twin.")] = False,
    method: Annotated[
        Method | None,
        option(
            "--method",
            takes="NAME",
            help="The likelihood of --sir: observed (uses the recoveries), exact (sums over "
            "unseen exponential recoveries), filter (any law, approximate) or hawkesn. By default, "
            "the first that applies.",
        ),
    ] = None,
    kernel: options.Kernels = None,
    seed: options.Seed = 0,
    cores: options.Cores = None,
) -> None:
    """Fit models by maximum likelihood.

    The result has a row for each cascade and model, with the parameters, the log-likelihood and a
    status.
    """
    if sir:
        given = {"--background": background, "--subcritical": subcritical}
        options.refuse(given, "does not apply to --sir")
    else:
        options.refuse({"--method": method}, "needs --sir")
    if not intervals:
        options.refuse({"--level": level}, "needs --intervals")
    options.check_level(level := _USUAL_LEVEL if level is None else level)
    fixed, bounds = options.numbers("--fix", fix), options.ranges("--bound", bound)
    models = load_models(options.items(model), kernel)
    if subcritical and (finite := [one.name for one in models if one.finite]):
        messages.note(f"--subcritical does not bind a finite population: {', '.join(finite)}")
    check_table(output, file, reader.index)

    from hawkesn.cli import batch, fit_rows

    request = fit_rows.Request(
        until=until,
        resolution=resolution,
        seed=seed,
        joint=joint,
        level=level if intervals else None,
        fixed=fixed,
        bounds=bounds,
        subcritical=subcritical,
        background=background,
        sir=sir,
        method=method and method.value,
    )
    request.check_names(models)
    cascades = reader.read(file)
    require_marks(models, cascades)
    table = request.table(cascades, models, cores)
    batch.refuse_if_all_too_large(table, cascades, until)
    batch.report(table)
    request.explain(table, cascades, models)
    deliver(table, output, fit_rows.show)
