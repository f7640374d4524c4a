"""The errors of the paper's forecasts of final size, summarised."""

from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from hawkesn.cascade import Cascades
from hawkesn.forecasting.paper.closed_form import final_size
from hawkesn.io.formats.stored import load_cascades
from hawkesn.model import parse_model
from hawkesn.numerics.arrays import Ints
from hawkesn.numerics.seeds import stream
from hawkesn.study.popularity.claims import claim_7
from hawkesn.study.popularity.errors import hour_fits, paper_errors
from hawkesn.study.shared.cross_validation import (
    Rounds,
    error_summary,
    relative_errors,
    without_failures,
)
from hawkesn.study.shared.fit_tables import stacked_files
from hawkesn.study.shared.verdicts import findings_frame

CLOSED_FORM = " closed form"
ALL, COMMON = "all", "common"


def rows(
    cascades: str,
    fits: str,
    fitting: Mapping[str, Any],
    folds: Mapping[str, int],
    seed: int,
    dataset: str,
    studied: Collection[str],
) -> dict[str, pd.DataFrame]:
    seen, until = load_cascades(cascades), fitting["observation"]
    # The later events are most of the memory, and only their number is needed.
    sizes, seen = seen.sizes, seen.until(until)
    own = hour_fits(fits, fitting["models"], seen)
    errors, claims = popularity(
        seen, sizes, own, until, folds, seed=seed, dataset=dataset, judged=dataset in studied
    )
    return {"errors": errors, "claims": claims}


def table(errors: list[str]) -> pd.DataFrame:
    return stacked_files(errors)


def popularity(
    seen: Cascades,
    sizes: Ints,
    fits: Mapping[str, pd.DataFrame],
    until: float,
    settings: Mapping[str, Any],
    *,
    seed: int,
    dataset: str,
    judged: bool = True,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A data set's rows of the `popularity` table, and its findings if it is `judged`.

    `seen` holds the events up to `until`, and `sizes` the final sizes. In the view "all" a failure
    has an infinite error; "common" keeps the cascades on which no method fails. The bare closed
    forms fail too often to have a say in that.
    """
    rounds = Rounds.drawn(len(sizes), settings, stream(seed, "folds", dataset))
    errors = paper_errors(seen, sizes, fits, until, rounds)
    common = without_failures(errors)
    for name, table in fits.items():
        if not (model := parse_model(table["model"].iloc[0])).finite:
            expected = final_size(seen, model, table, until)
            errors[name + CLOSED_FORM] = relative_errors(expected[:, None], sizes)
    rows = [
        {"view": view, "method": name, **error_summary(values)}
        for view, methods in {ALL: errors, COMMON: common}.items()
        for name, values in methods.items()
    ]
    summary = pd.DataFrame(rows).assign(marked=seen.marks is not None)
    return summary, findings_frame(claim_7(errors, seed, dataset) if judged else [])
