"""The paper's forecasts of final size and two baselines, and their cross-validated errors."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from hawkesn.cascade import Cascades
from hawkesn.forecasting.paper.point import ConstantMultiplier, PlainFeatures, layer, plain_features
from hawkesn.forecasting.paper.seismic import seismic
from hawkesn.model import parse_model
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.study.shared.cross_validation import Method, Rounds, relative_errors
from hawkesn.study.shared.fit_tables import headline_models
from hawkesn.study.shared.storage import load_frame

ENSEMBLE, SEISMIC, CONSTANT, FEATURES = "EXPN+PL", "SEISMIC", "constant", "features"
ENSEMBLE_MEMBERS = ("EXPN", "PL")
_CHUNK_EVENTS = 2_000_000


def hour_fits(path: str, models: Sequence[str], cascades: Cascades) -> dict[str, pd.DataFrame]:
    """Each model's fits of `cascades` until the observation time: marked, if they have marks."""
    wanted = [name if cascades.marks is None else f"m{name}" for name in models]
    fits = load_frame(path, filters=[("window", "==", "hour"), ("model", "in", wanted)])
    return fits_by_model(fits, cascades)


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
