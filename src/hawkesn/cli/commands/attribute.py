"""`hawkesn attribute`."""

from typing import TYPE_CHECKING, Annotated, Any

from hawkesn.cli import messages, options
from hawkesn.cli.fitter import ALREADY_MADE, Fitter
from hawkesn.cli.inputs import Reader
from hawkesn.cli.options import option
from hawkesn.cli.output import check_table, deliver

if TYPE_CHECKING:
    import pandas as pd

    from hawkesn.cascade import Cascades
    from hawkesn.fitting.result import Fit

EXAMPLES = options.examples(
    "attribute retweets.csv -m mPL -o parents.csv",
    "attribute retweets.csv -m mPL --joint --users",
    "attribute -m fit.json",
)
_ROWS_SHOWN = 20


@options.sharing
def attribute(
    fitter: Fitter,
    reader: Reader,
    model: Annotated[
        str,
        option(
            "--model",
            "-m",
            takes="NAME",
            help="A model, such as mPL. Or a saved fit.json, to apply to FILE or to its own data.",
        ),
    ],
    file: options.File = None,
    until: options.Until = None,
    output: options.Output = None,
    users: Annotated[
        bool, option("--users", help="Give a row for each user, ranked by expected descendants.")
    ] = False,
    joint: Annotated[
        bool, option("--joint", help="Fit one set of parameters to all the cascades.")
    ] = False,
) -> None:
    """Say which event caused which, or rank users.

    The result has a row for each event: its likeliest parent (-1 for none) with the probability of
    that, its chance of having no parent, and its expected children and descendants. Each cascade
    is fitted by itself, unless --joint is given.
    """
    arguments = fitter.arguments()
    check_table(output, file, reader.index, *fitter.files([model]))
    (chosen,) = fitter.models([model])
    if not isinstance(chosen, str):
        options.refuse(fitter.flags() | {"--until": until, "--joint": joint}, ALREADY_MADE)

    from hawkesn.attribution.tables import require_users, users_table
    from hawkesn.fitting.fit import fit

    cascades = reader.cascades(file, [chosen], fitter.typed)
    if users:
        require_users(cascades)
    if not isinstance(chosen, str):
        messages.advise(chosen.advice)
        work = chosen.parents if file is None else lambda: _under_saved(chosen, cascades)
        table = messages.awaited("Attributing", work)
    elif joint or len(cascades) == 1:
        result = messages.awaited("Fitting", lambda: fit(cascades, chosen, until, **arguments))
        messages.note(repr(result))
        table = messages.awaited("Attributing", result.parents)
    else:
        table = messages.awaited("Fitting", lambda: _each(cascades, chosen, until, arguments))
        _note_unattributed(table)
    deliver(users_table(table) if users else table, output, _show)


def _under_saved(fit: "Fit", cascades: "Cascades") -> "pd.DataFrame":
    from hawkesn.fitting.applied import recorded_under
    from hawkesn.fitting.attributed import parents_table
    from hawkesn.fitting.result import fits_of

    observation, resolution = recorded_under(fit, cascades)
    return parents_table(observation, fit.params, resolution, fits_of(fit).problem.options.seed)


def _each(
    cascades: "Cascades", model: str, until: str | None, arguments: dict[str, Any]
) -> "pd.DataFrame":
    """The events of a cascade that has no estimates keep their rows, with the fit's status."""
    import pandas as pd

    from hawkesn.attribution.tables import Causes, events_table
    from hawkesn.fitting.attributed import parents_table
    from hawkesn.fitting.fits import solve
    from hawkesn.fitting.options import Options
    from hawkesn.fitting.problem import Problem

    problem = Problem.of(cascades, model, Options(until, **arguments), joint=False)
    tables = []
    for fits in solve(problem):
        for group, status in enumerate(fits.estimates.status):
            one = fits.observation.group(fits.problem.groups, group)
            if fits.usable[group]:
                params = fits.params(group)
                table = parents_table(one, params, problem.resolution, problem.options.seed)
            else:
                table = events_table(one.cascades, Causes.unknown(len(one.cascades.times)))
            tables.append(table.assign(status=status))
    table = pd.concat(tables, ignore_index=True)
    return table.assign(parent=table["parent"].astype("Int64").mask(table["probability"].isna()))


def _note_unattributed(table: "pd.DataFrame") -> None:
    lacking = table.loc[table["probability"].isna() & (table["event"] == 0), "status"]
    for status, count in lacking.value_counts().items():
        messages.note(
            f"the fit of {messages.counted(count, 'cascade')} ended {status}, so those events "
            "have no attribution; --joint fits all the cascades together"
        )


def _show(table: "pd.DataFrame") -> None:
    from hawkesn.cli import terminal

    terminal.show(table.head(_ROWS_SHOWN))
    if len(table) > _ROWS_SHOWN:
        terminal.say_partial(f"The first {_ROWS_SHOWN} of {len(table):,} rows")
