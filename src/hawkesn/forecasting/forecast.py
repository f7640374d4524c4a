"""The forecast that users call: a size with an interval, for each cascade."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from hawkesn.cascade import Cascade
from hawkesn.fitting.advice import warn
from hawkesn.forecasting.methods import answer
from hawkesn.forecasting.question import Question
from hawkesn.numerics.arrays import Floats
from hawkesn.units import Duration


def forecast(
    cascades: Cascade | Iterable[Cascade],
    until: Duration,
    *,
    horizon: Duration = math.inf,
    train: Iterable[Cascade] | None = None,
    level: float = 0.8,
    model: str | None = None,
    resolution: Duration | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Each cascade's size at `horizon`, by default its final size, from its events up to `until`.

    Both are numbers or durations such as "10d", and count from the cascade's first event, or from
    its `start`. `lower` and `upper` bound a central interval of probability `level`.

    By default the forecast comes from a prior that was learned from social cascades. With `train`,
    past cascades that were watched at least until `horizon`, it is learned from those and
    calibrated on them. With a `model` alone, that is fitted and simulated onwards, which is right
    when the model is, as for an outbreak; a size past the cap of the runs is then infinite.
    `status` marks the rows that need care.

    `resolution` says that each time was rounded down to that tick, as for `fit`.
    """
    question = Question.of(cascades, until, horizon, level, train, model, resolution, seed)
    made = answer(question, [question.horizon], [level])[0]
    warn(question.advice)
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
        }
    )


def _whole(sizes: Floats) -> np.ndarray:
    return sizes.astype(np.int64) if np.isfinite(sizes).all() else sizes
