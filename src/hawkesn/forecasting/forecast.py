"""The forecast that users call: a size with an interval, for each cascade."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from hawkesn.fitting.options import ByType, Edges, Options, Vary
from hawkesn.fitting.result import Fit
from hawkesn.forecasting.methods import Answer, answer
from hawkesn.forecasting.question import Question, Train
from hawkesn.forecasting.schedule import is_path
from hawkesn.io.given import Data
from hawkesn.parameters.constraints import Bounds
from hawkesn.time_axis import dates_of_each
from hawkesn.units import Duration, Moment

_NEW = ["new", "new_lower", "new_upper"]
_SIZES = ["forecast", "median", "lower", "upper", *_NEW]


def forecast(
    cascades: Data,
    until: Moment | None = None,
    *,
    horizon: Moment | Sequence[Moment] = math.inf,
    train: Train = None,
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
    or its `start`. `lower` and `upper` bound a central interval of probability `level`. `median` is
    as likely too high as too low. `forecast` has the least relative error, and so tends to be
    lower. A list of horizons gives a row for each, and with a model its `new` events too.

    By default the forecast comes from a prior that was learned from social cascades. With `train`,
    past cascades that were observed at least until `horizon`, it is learned from those and
    calibrated on them. `train="self"` learns from the older of these same cascades, and `until` is
    then a moment: by default, their last event.

    With a `model` alone, that is fitted to each cascade, under the options of `fit`, and simulated
    onwards from its posterior. That is right when the model is, as for an outbreak; a size that it
    does not bound is infinite. If `model` is a fit, its own posterior serves for every cascade.
    `status` and `advice` mark the rows that need care.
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
    answers = answer(question, [level], cores)
    if not is_path(horizon):
        return _whole(_rows(question, answers[0]))
    return _whole(_path(question, answers))


def _rows(question: Question, made: Answer) -> pd.DataFrame:
    outlook = made.outlook
    return pd.DataFrame(
        {
            "cascade": question.cascades.names,
            "observed": outlook.observed,
            "forecast": outlook.forecast,
            "lower": outlook.lower[:, 0],
            "upper": outlook.upper[:, 0],
            "method": made.method,
            "model": question.model_name,
            "status": made.status,
            "capped": made.capped,
            "advice": made.advice,
            "median": outlook.median,
        }
    )


def _path(question: Question, answers: Sequence[Answer]) -> pd.DataFrame:
    """By cascade, and then by horizon. One that is given twice has one row."""
    parts = []
    is_first = np.insert(question.horizons[1:] > question.horizons[:-1], 0, True, axis=0)
    for made, horizon, kept in zip(answers, question.horizons, is_first, strict=True):
        rows = _rows(question, made)
        rows.insert(1, "horizon", horizon)
        if question.cascades.origins is not None:
            rows.insert(2, "date", dates_of_each(question.cascades, horizon))
        if made.new is not None:
            rows[_NEW] = made.new
        parts.append(rows[kept])
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


def _whole(table: pd.DataFrame) -> pd.DataFrame:
    finite = [name for name in _SIZES if name in table and np.isfinite(table[name]).all()]
    return table.astype(dict.fromkeys(finite, np.int64))
