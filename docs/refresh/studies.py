"""The data sets, and the studies of pass rates, bias and holdout."""

from docs.refresh.tables import Tables, cells, listed, markdown, number, paragraph, percent
from hawkesn.study.shared.fit_tables import headline_models
from hawkesn.study.shared.judge import PAPER_MODELS


def data(tables: Tables) -> str:
    sets = [f"{row.cascades:,} of `{row.dataset}`" for row in tables["datasets"].itertuples()]
    return paragraph(f"The tables rest on these cascades: {listed(sets)}.")


def pass_rates(tables: Tables) -> str:
    rows: dict[str, dict[str, str]] = {}
    for dataset, own in tables["goodness_of_fit"].groupby("dataset", sort=False):
        fitted = headline_models(own["model"])
        rates = own[own["test"] == "KS"].set_index(["model", "times"])["pass_rate"]
        for name in sorted(fitted, key=lambda name: name not in (*PAPER_MODELS, "SI")):
            both = (percent(rates[fitted[name], times]) for times in ("recorded", "spread"))
            rows.setdefault(name, {})[dataset] = " / ".join(both)
    return tables.by_dataset("Model", rows)


def bias(tables: Tables) -> str:
    rows = []
    summary = tables["bias_summary"].query("parameter != 'N'")
    for (law, method), own in summary.groupby(["law", "method"]):
        # Beta comes before gamma and theta.
        errors = own.sort_values("parameter")[["mean_absolute_error", "share_of_hawkesn"]]
        texts = [f"{number(error)} ({percent(share)})" for error, share in errors.to_numpy()]
        rows.append([law.replace("_", " "), f"`{method}`", own["cells"].min(), *texts])
    return markdown(["Recovery", "Method", "Cells", "`beta`", "`gamma` or `theta`"], rows)


def holdout(tables: Tables) -> str:
    rows: dict[str, dict[str, str]] = {}
    pairs = tables["holdout_pairs"].query("view == 'averaged'")
    for dataset, own in pairs.groupby("dataset", sort=False):
        gaps = own.set_index("hawkes").filter(like="median_difference")
        for name, model in headline_models(gaps.index).items():
            value, low, high = map(number, gaps.loc[model])
            rows.setdefault(name, {})[dataset] = f"{value} ({low}, {high})"
    # Where a set has both, the marked model comes last.
    scores = tables["holdout"].query("view == 'plug-in' and model in ['PLN', 'mPLN']")
    scores = scores.sort_values("model", kind="stable")
    rows["PLN's plug-in score is infinite"] = cells(scores, map(percent, scores["infinite_share"]))
    return tables.by_dataset("Kernel", rows)


def laws(tables: Tables) -> str:
    """Every kernel on the one set that has the laws of epidemiology too."""
    scores = tables["holdout"].query("view == 'averaged' and dataset == 'pheme'").set_index("model")
    tests = tables["goodness_of_fit"].query("dataset == 'pheme' and times == 'spread'")
    rates = tests.set_index(["model", "test"])["pass_rate"]
    ranked = sorted(headline_models(scores.index).items(), key=lambda one: scores["median"][one[1]])
    rows = (
        [
            name if name in (*PAPER_MODELS, "SI") else f"**{name}**",
            number(scores["median"][model]),
            *(percent(rates[model, test]) for test in ("KS", "ED")),
        ]
        for name, model in ranked
    )
    return markdown(["Model", "Median holdout score", "Pass KS", "Pass ED"], rows)
