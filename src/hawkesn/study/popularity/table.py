"""The paper's forecasts of final size, cross-validated, and the verdict on its claim about them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hawkesn.cascade import Cascades
from hawkesn.forecasting.closed_form import final_size
from hawkesn.forecasting.point import ConstantMultiplier, PlainFeatures, layer, plain_features
from hawkesn.forecasting.seismic import seismic
from hawkesn.model import parse_model
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.seeds import stream
from hawkesn.study.shared.cross_validation import (
    Method,
    Rounds,
    error_summary,
    gain,
    relative_errors,
    without_failures,
)
from hawkesn.study.shared.fit_tables import headline_models
from hawkesn.study.shared.verdicts import Finding, finding, findings_frame, untestable

ENSEMBLE, SEISMIC, CONSTANT, FEATURES = "EXPN+PL", "SEISMIC", "constant", "features"
CLOSED_FORM = " closed form"
ALL, COMMON = "all", "common"
ENSEMBLE_MEMBERS = ("EXPN", "PL")

_PAPER_MODELS = ("EXP", "EXPN", "PL", "PLN", "QEXP", "QEXPN")
# A bootstrap on more cascades than this costs minutes, and narrows no verdict that matters.
_MOST_JUDGED = 20_000
_CHUNK_EVENTS = 2_000_000


def fits_by_model(fits: pd.DataFrame, cascades: Cascades) -> dict[str, pd.DataFrame]:
    """One window's headline fits, by unmarked name, each with a row for each of `cascades`."""
    return {
        name: fits[fits["model"] == model].set_index("cascade").loc[cascades.names]
        for name, model in headline_models(fits["model"].unique()).items()
    }


def paper_errors(
    seen: Cascades, sizes: Ints, fits: Mapping[str, pd.DataFrame], until: float, rounds: Rounds
) -> dict[str, Floats]:
    """The errors of each model's layer, the ensemble, SEISMIC and the two baselines."""

    def tested(method: Method) -> Floats:
        return rounds.forecasts(method, sizes)

    made = {
        name: tested(layer(seen, parse_model(table["model"].iloc[0]), table, until))
        for name, table in fits.items()
    }
    if all(name in made for name in ENSEMBLE_MEMBERS):
        made[ENSEMBLE] = np.mean([made[name] for name in ENSEMBLE_MEMBERS], axis=0)
    if seen.marks is not None:
        parts = [seismic(chunk, until)[1] for chunk in seen.chunks(_CHUNK_EVENTS)]
        made[SEISMIC] = rounds.repeated(np.concatenate(parts))
    made[CONSTANT] = tested(ConstantMultiplier(seen.sizes))
    made[FEATURES] = tested(PlainFeatures(seen.sizes, plain_features(seen, until)))
    return {name: relative_errors(forecasts, sizes) for name, forecasts in made.items()}


def popularity(
    seen: Cascades,
    sizes: Ints,
    fits: Mapping[str, pd.DataFrame],
    until: float,
    settings: Mapping[str, Any],
    *,
    seed: int,
    dataset: str,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A data set's rows of the `popularity` table, and its findings.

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
    return summary, findings_frame(claim_7(common, seed, dataset))


def claim_7(errors: Mapping[str, Floats], seed: int, dataset: str) -> list[Finding]:
    """Judge the claim from each method's errors on the same cascades."""
    errors = {name: values for name, values in errors.items() if len(values)}
    singles = [name for name in _PAPER_MODELS if name in errors]
    parts = {
        "PL is the best single model": ("PL", [name for name in singles if name != "PL"]),
        "EXPN beats EXP": ("EXPN", ["EXP"]),
        "EXPN+PL beats all": (ENSEMBLE, [*singles, *[SEISMIC] * (SEISMIC in errors)]),
    }
    rng = stream(seed, "claim 7", dataset)
    judged = rng.permutation(max(map(len, errors.values()), default=0))[:_MOST_JUDGED]
    findings = []
    for part, (name, rivals) in parts.items():
        if not rivals or any(one not in errors for one in (name, *rivals)):
            reason = "a model that it needs is not in fit.models, or fails on most cascades"
            findings.append(untestable(7, part, dataset, reason))
            continue
        rival = rivals[0] if len(rivals) == 1 else f"the best of {', '.join(rivals)}"
        measure = f"share by which the median relative error of {name} is below that of {rival}"
        estimate = gain(errors[name][judged], [errors[one][judged] for one in rivals], rng)
        findings.append(finding(7, part, dataset, measure, estimate, above=0))
    return findings
