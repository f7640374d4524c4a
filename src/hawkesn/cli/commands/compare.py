"""`hawkesn compare`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any

from hawkesn.cli import messages, options
from hawkesn.cli.describe import note_statuses
from hawkesn.cli.fitter import ALREADY_MADE, Chosen, Fitter, name_of, saved_among
from hawkesn.cli.inputs import Reader
from hawkesn.cli.options import option
from hawkesn.cli.output import check_table, deliver
from hawkesn.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from hawkesn.cascade import Cascades
    from hawkesn.fitting.result import Fit

EXAMPLES = options.examples(
    "compare retweets.csv",
    "compare tweets.jsonl.gz --until 3600 -o comparison.xlsx",
    "compare data.csv.gz --index index.csv -m PL,PLN,mPL,mPLN --summary",
    "compare retweets.csv --kernel log_logistic.py",
    "compare cases.csv -m EXP,PL --vary kappa=smooth",
    "compare -m plain.json,background.json",
)
_SHOWN = (
    *("cascade", "saved_fit", "model", "method", "events", "delta_aic", "ks_p", "ed_p", "lb_p"),
    *("holdout_averaged", "status", "advice"),
)
_CASCADES_SHOWN = 2


@options.sharing
def compare(
    fitter: Fitter,
    reader: Reader,
    file: options.File = None,
    model: Annotated[
        list[str] | None,
        option(
            "--model",
            "-m",
            takes="NAMES",
            help="Models, with commas. By default EXP, EXPN, PL, PLN, QEXP, QEXPN, SI and those "
            "of --kernel, marked if there are followers. A saved fit, such as fit.json, stands "
            "for its model and options; with no FILE, saved fits are compared as they are.",
        ),
    ] = None,
    until: options.Until = None,
    output: options.Output = None,
    summary: Annotated[
        bool, option("--summary", help="Give a row for each model, over all the cascades.")
    ] = False,
    cores: options.Cores = None,
) -> None:
    """Compare models by AIC, fit tests and holdout.

    The result has a row for each cascade and model, the lowest AIC first. A small p-value rejects
    a model. A holdout score is the negative log-likelihood per event of the last 60% of a cascade,
    under a fit to the rest: lower is better.
    """
    arguments, given = fitter.arguments(), list(dict.fromkeys(options.model_items(model)))
    check_table(output, file, reader.index, *fitter.files(given))
    models = fitter.models(given)
    saved = saved_among(models)
    only_saved = 0 < len(saved) == len(models)

    from hawkesn.evaluation.comparison import compare as compare_models
    from hawkesn.evaluation.ranking import summary_by_model

    if only_saved and file is None:
        options.refuse(fitter.flags() | {"--until": until}, ALREADY_MADE)
        options.refuse({"--summary": summary}, "needs a FILE")
        reader.refuse_without_file(saved[0].unit)
        with messages.batch_progress("Comparing"):
            table = _with_files(compare_models(saved, cores=cores), saved, given)
        table.index = [0] * len(table)
    else:
        if only_saved:
            options.refuse(fitter.flags(but=["resolution"]), ALREADY_MADE)
        _require_distinct(models)
        if file is None and saved:
            raise InputError("a model that is given by name needs a FILE to be fitted to")
        cascades = reader.cascades(file, models, fitter.typed)
        chosen: Any = models or _usual_models(cascades, fitter.added_kernels)
        with messages.batch_progress("Comparing"):
            table = compare_models(cascades, chosen, until, **arguments, cores=cores)
        # Names may repeat, so a cascade's rows are known by its position.
        table.index = table.index // (len(table) // len(cascades))
        fitter.refuse_if_all_too_large(table, cascades[:1], until)
    note_statuses(table)
    if summary:
        deliver(summary_by_model(table), output, _show_summary)
    else:
        deliver(table, output, _show)


def _usual_models(cascades: "Cascades", added: Sequence[str]) -> list[str]:
    from hawkesn.cascade import has_followers
    from hawkesn.evaluation.comparison import PAPER_MODELS
    from hawkesn.model import known_models

    marked = has_followers(cascades)
    own = [one.name for one in known_models() if one.kernel.name in added and one.marked == marked]
    return [*(f"m{name}" if marked else name for name in PAPER_MODELS), *own]


def _require_distinct(models: Sequence[Chosen]) -> None:
    names = [name_of(model) for model in models]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(
            f"two of the models are {twice[0]}, so their rows could not be told apart. Save a fit "
            "of each with hawkesn fit --save, and compare those with no FILE"
        )


def _with_files(
    table: "pd.DataFrame", fits: Sequence["Fit"], files: Sequence[str]
) -> "pd.DataFrame":
    """Saved fits may share a model, so each row names its file. The rows come ranked."""
    waiting: dict[tuple[str, str], list[str]] = {}
    for fit, file in zip(fits, files, strict=True):
        waiting.setdefault((fit.model, repr(fit.aic)), []).append(file)
    rows = zip(table["model"], table["aic"], strict=True)
    # A row that failed has no AIC to be known by.
    found = [waiting.get((name, repr(float(aic))), [""]).pop(0) for name, aic in rows]
    return table.assign(saved_fit=found)


def _show(table: "pd.DataFrame") -> None:
    from hawkesn.cli import terminal
    from hawkesn.evaluation.ranking import summary_by_model

    shown = table[[name for name in _SHOWN if name in table]]
    shown = shown.rename(columns={"holdout_averaged": "holdout_avg"})
    if table.index.nunique() == 1:
        terminal.show(shown)
        return
    # In an export most cascades are tiny, and the first ones would say little.
    sizes = table["events"].groupby(level=0).max()
    for position in sizes.nlargest(_CASCADES_SHOWN).index:
        terminal.show(shown.loc[[position]])
        print()
    if len(sizes) > _CASCADES_SHOWN:
        terminal.say_partial(f"The {_CASCADES_SHOWN} largest of {len(sizes):,} cascades")
        print()
    _show_summary(summary_by_model(table))


def _show_summary(summary: "pd.DataFrame") -> None:
    from hawkesn.cli import terminal

    count = messages.counted(int(summary["cascades"].iloc[0]), "cascade")
    terminal.show(summary.drop(columns="cascades"), f"Over the {count} that every model could fit")
