"""The errors of the forecasts, and how often their intervals cover."""

from docs.refresh.tables import Tables, cells, markdown, number, percent

_LEVEL = 0.8
# A method's name in the tables, and in the manual.
_HEADLINE = {
    "EXPN+PL": "The paper's ensemble, EXPN+PL",
    "features": "LightGBM on plain features",
    "prior": "`hawkesn forecast`, by its `prior`",
    "trained": "`hawkesn forecast --train`",
}
_OTHERS = {
    "trained with fits": "`trained`, with the fitted models too",
    "simulated": "`simulated`",
    "SEISMIC": "SEISMIC",
    "constant": "A constant multiplier",
}


def headline(tables: Tables) -> str:
    rows = _errors(tables, _HEADLINE) | _coverage(tables, "prior", "trained")
    return tables.by_dataset("Method", rows)


def methods(tables: Tables) -> str:
    rows = _errors(tables, _HEADLINE | {"prior": "`prior`", "trained": "`trained`"} | _OTHERS)
    for method in ("EXPN+PL", "features"):
        own = tables["forecast"].query(f"method == '{method}'")
        gains = own[["trained_gain", "gain_low", "gain_high"]].to_numpy()
        texts = ("{} ({}, {})".format(*map(percent, gain)) for gain in gains)
        rows[f"`trained` is below {method} by"] = cells(own, texts)
    return tables.by_dataset("Method", rows | _coverage(tables, "prior", "trained", "simulated"))


def windows(tables: Tables) -> str:
    rows = (
        [
            row.dataset if row.dataset == "all" else f"`{row.dataset}`",
            f"`{row.method}`",
            *map(number, (row.median_error, row.interval_score)),
            *map(percent, (row.coverage, row.error_gain, row.score_gain)),
        ]
        for row in tables["forecast_default_summary"].itertuples()
    )
    header = ["Data set", "Method", "Median error", "Interval score", "Covers"]
    return markdown([*header, "Error lower by", "Score lower by"], rows)


def _errors(tables: Tables, labels: dict[str, str]) -> dict[str, dict[str, str]]:
    table = tables["forecast"]
    rows = {label: table[table["method"] == method] for method, label in labels.items()}
    return {label: cells(own, map(number, own["median"])) for label, own in rows.items()}


def _coverage(tables: Tables, *methods: str) -> dict[str, dict[str, str]]:
    table = tables["forecast_calibration"].query(f"level == {_LEVEL}")
    rows = {method: table[table["method"] == method] for method in methods}
    return {
        f"The {_LEVEL:.0%} interval of `{method}` covers": cells(own, map(percent, own["coverage"]))
        for method, own in rows.items()
    }
