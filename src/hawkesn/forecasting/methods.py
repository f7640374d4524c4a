"""The three ways to answer a question: from the prior, by training, and by simulation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.fitting import status
from hawkesn.fitting.rounding.ticks import tick_of
from hawkesn.forecasting.outlook import Outlook
from hawkesn.forecasting.prior import shipped_prior
from hawkesn.forecasting.question import Question
from hawkesn.forecasting.simulated.futures import simulate_futures
from hawkesn.forecasting.timing import mean_timing
from hawkesn.forecasting.trained.features import describe
from hawkesn.forecasting.trained.training import Trained, require_enough
from hawkesn.forecasting.window import Window, reach_of, views_of
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats

PRIOR, TRAINED, SIMULATED = "prior", "trained", "simulated"
UNFAMILIAR, UNLIKE_TRAINING, CAPPED = "unfamiliar", "unlike_training", "capped"


@dataclass(frozen=True)
class Answer:
    """For one horizon. Each of the notes is one value, or one for each cascade."""

    outlook: Outlook
    method: str | NDArray[Any]
    status: str | NDArray[Any]
    capped: float | Floats = 0.0


def answer(question: Question, horizons: Sequence[float], levels: Sequence[float]) -> list[Answer]:
    if question.past is not None:
        return _trained(question, question.past, horizons, levels)
    aheads = [horizon - question.until for horizon in horizons]
    if question.model is not None:
        return _simulated(question, question.model, aheads, levels)
    views, prior = _views(question, question.cascades), shipped_prior()
    named = mean_timing(views)
    outcome = np.where(prior.familiar(named), status.OK, UNFAMILIAR)
    outcome = np.where(views[0].seen.sizes > 1, outcome, status.TOO_FEW_EVENTS)
    laws = (prior.law(named, reach_of(views, ahead)) for ahead in aheads)
    return [Answer(law.outlook(levels), PRIOR, outcome) for law in laws]


def _views(question: Question, cascades: Cascades, model: Model | None = None) -> list[Window]:
    tick = tick_of(cascades, question.resolution)
    return views_of(cascades, question.until, tick, question.seed, model)


def _simulated(
    question: Question, model: Model, aheads: Sequence[float], levels: Sequence[float]
) -> list[Answer]:
    views = _views(question, question.cascades, model)
    futures = simulate_futures(views, model, aheads, levels, question.seed)
    return [
        Answer(
            outlook,
            SIMULATED,
            np.where(np.isinf(outlook.upper[:, -1]), CAPPED, futures.status),
            share,
        )
        for outlook, share in zip(futures.outlooks, futures.capped_share, strict=True)
    ]


def _trained(
    question: Question, past: Cascades, horizons: Sequence[float], levels: Sequence[float]
) -> list[Answer]:
    require_enough(len(past), max(levels))
    if (past.durations <= question.until).all():
        raise InputError(
            f"no training cascade has an event after {question.until:g}: "
            "`train` needs finished cascades, with times in the same unit"
        )
    marked = question.cascades.marks is not None and past.marks is not None
    models = [] if question.model is None else [question.model]
    both, answers = [_views(question, some) for some in (question.cascades, past)], []
    for horizon in horizons:
        ahead = horizon - question.until
        new, old = (describe(views, ahead, shipped_prior(), models, marked) for views in both)
        if not ahead:
            answers.append(Answer(new.expected.outlook(levels), TRAINED, status.OK))
            continue
        trained = Trained(old, np.maximum(past.until(horizon).sizes, old.observed), question.seed)
        known = trained.knows(new)
        notes = np.where(known, TRAINED, PRIOR), np.where(known, status.OK, UNLIKE_TRAINING)
        answers.append(Answer(trained(new, levels), *notes))
    return answers
