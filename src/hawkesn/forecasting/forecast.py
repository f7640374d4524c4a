"""The forecast that users call: a size with an interval, for each cascade."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from hawkesn.fitting.options import ByType, Edges, Options, Vary
from hawkesn.fitting.result import Fit
from hawkesn.forecasting.methods import answer
from hawkesn.forecasting.question import Question
from hawkesn.io.given import Data
from hawkesn.numerics.arrays import Floats
from hawkesn.parameters.constraints import Bounds
from hawkesn.units import Duration, Moment


def forecast(
    cascades: Data,
    until: Moment,
    *,
    horizon: Moment = math.inf,
    train: Data | None = None,
    level: float = 0.8,
    model: str | Fit | None = None,
    background: bool = False,
    vary: Vary | None = None,
    by_type: ByType = False,
    edges: Edges | None = None,
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    subcritical: bool = False,
    sir: bool = False,
    method: str | None = None,
    resolution: Duration | None = None,
    seed: int = 0,
    cores: int | None = 1,
) -> pd.DataFrame:
    """Each cascade's size at `horizon`, by default its final size, from its events up to `until`.

    Both are dates, or numbers or durations such as "10d" that count from the cascade's first event
    or its `start`. `lower` and `upper` bound a central interval of probability `level`.

    By default the forecast comes from a prior that was learned from social cascades. With `train`,
    past cascades that were observed at least until `horizon`, it is learned from those and
    calibrated on them. With a `model` alone, that is fitted to each cascade, under the options of
    `fit`, and simulated onwards from its posterior. That is right when the model is, as for an
    outbreak; a size past the cap of the runs is then infinite. If `model` is a fit, its own
    posterior serves for every cascade. `status` and `advice` mark the rows that need care.
    """
    options = Options(
        until,
        background,
        fixed,
        bounds,
        subcritical,
        sir,
        method,
        resolution,
        seed,
        vary,
        by_type,
        edges,
    )
    question = Question.of(cascades, horizon, level, train, model, options)
    made = answer(question, [question.horizon], [level], cores)[0]
    outlook = made.outlook
    return pd.DataFrame(
        {
            "cascade": question.cascades.names,
            "observed": outlook.observed,
            "forecast": _whole(outlook.forecast),
            "lower": _whole(outlook.lower[:, 0]),
            "upper": _whole(outlook.upper[:, 0]),
            "method": made.method,
            "model": question.model_name,
            "status": made.status,
            "capped": made.capped,
            "advice": made.advice,
        }
    )


def _whole(sizes: Floats) -> np.ndarray:
    return sizes.astype(np.int64) if np.isfinite(sizes).all() else sizes
