"""`hawkesn compare`."""

from typing import TYPE_CHECKING, Annotated, Any

from hawkesn.cli import options
from hawkesn.cli.inputs import Reader, load_models, reading, require_marks
from hawkesn.cli.options import option
from hawkesn.cli.output import check_table, deliver

if TYPE_CHECKING:
    import pandas as pd

EXAMPLES = options.examples(
    "compare retweets.csv",
    "compare tweets.jsonl.gz --until 3600 -o comparison.xlsx",
    "compare data.csv.gz --index index.csv -m PL,PLN,mPL,mPLN --summary",
    "compare retweets.csv --kernel log_logistic.py",
)
# The paper's threshold for its tests.
_TEST_LEVEL = 0.01
_SHOWN = (
    *("cascade", "model", "events", "delta_aic", "ks_p", "ed_p", "lb_p", "holdout_averaged"),
    "status",
)
_CASCADES_SHOWN = 2


@reading
def compare(
    reader: Reader,
    file: options.File,
    model: Annotated[
        list[str] | None,
        option(
            "--model",
            "-m",
            takes="NAMES",
            help="Models, with commas. By default EXP, EXPN, PL, PLN, QEXP, QEXPN, SI and those "
            "of --kernel, marked if there are followers.",
        ),
    ] = None,
    until: options.Until = None,
    resolution: options.Resolution = None,
    output: options.Output = None,
    summary: Annotated[
        bool, option("--summary", help="Give a row for each model, over all the cascades.")
    ] = False,
    background: options.Background = False,
    kernel: options.Kernels = None,
    seed: options.Seed = 0,
    cores: options.Cores = None,
) -> None:
    """Compare models by AIC, fit tests and holdout.

    The result has a row for each cascade and model, the lowest AIC first. A small p-value rejects
    a model. A holdout score is the negative log-likelihood per event of the last 60% of a cascade,
    under a fit to the rest: lower is better.
    """
    from hawkesn.cli import batch
    from hawkesn.evaluation import comparison
    from hawkesn.fitting.diagnostics import Asked, quietly
    from hawkesn.fitting.fit import fit
    from hawkesn.fitting.space import Options
    from hawkesn.kernels import load_kernels
    from hawkesn.model import known_models

    added = [name for path in kernel or () for name in load_kernels(path)]
    models = load_models(options.items(model), None)
    check_table(output, file, reader.index)
    cascades = reader.read(file)
    if not models:
        marked = cascades.marks is not None
        usual = [f"m{name}" if marked else name for name in comparison.PAPER_MODELS]
        own = [m.name for m in known_models() if m.kernel.name in added and m.marked == marked]
        models = load_models([*usual, *own], None)
    require_marks(models, cascades)
    names = [one.name for one in models]
    given: dict[str, Any] = {"background": background, "resolution": resolution, "seed": seed}
    # A lone event needs no search, so a fault in the options shows at once, and only once.
    with quietly():
        fit(cascades[:1].first(1), names[0], until, **given)

    # A model at a time, so that even one cascade keeps every core busy.
    table = batch.run(
        "Comparing",
        lambda some, name: comparison.compare(some, name, until, **given),
        cascades,
        names,
        cores,
    )
    table["delta_aic"] = table["aic"] - table["aic"].groupby(level=0).transform("min")
    table = table.sort_values("aic", kind="stable").sort_index(kind="stable")
    batch.refuse_if_all_too_large(table, cascades, until)
    batch.report(table)
    batch.advise(table, cascades, Asked(until, resolution, Options(background)))
    if summary:
        deliver(_summary(table), output, _show_summary)
    else:
        deliver(table, output, _show)


def _summary(table: "pd.DataFrame") -> "pd.DataFrame":
    """A row for each model, over the cascades that all could fit, so that none has easier ones."""
    import pandas as pd

    from hawkesn.fitting.status import USABLE

    def for_all_models(flags: "pd.Series") -> "pd.Series":
        return flags.groupby(level=0).transform("all")

    common = for_all_models(table["status"].isin(USABLE))
    held_out = common & for_all_models(table["holdout_averaged"].notna())
    p_values = table[["ks_p", "ed_p", "lb_p"]]
    tested = common & for_all_models(p_values.notna().all(axis=1))
    parts = pd.DataFrame(
        {
            "model": table["model"],
            "common": common,
            "best": common & (table["delta_aic"] == 0),
            "delta_aic": table["delta_aic"].where(common),
            "passes": (p_values >= _TEST_LEVEL).all(axis=1).astype(float).where(tested),
            "holdout": table["holdout_averaged"].where(held_out),
        }
    )
    rows = parts.groupby("model", sort=False).agg(
        cascades=("common", "sum"),
        lowest_aic=("best", "sum"),
        median_delta_aic=("delta_aic", "median"),
        share_passing=("passes", "mean"),
        median_holdout=("holdout", "median"),
    )
    return rows.sort_values("median_delta_aic", kind="stable").reset_index()


def _show(table: "pd.DataFrame") -> None:
    from hawkesn.cli import terminal

    shown = table[list(_SHOWN)].rename(columns={"holdout_averaged": "holdout_avg"})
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
    _show_summary(_summary(table))


def _show_summary(summary: "pd.DataFrame") -> None:
    from hawkesn.cli import messages, terminal

    count = messages.counted(int(summary["cascades"].iloc[0]), "cascade")
    terminal.show(summary.drop(columns="cascades"), f"Over the {count} that every model could fit")
