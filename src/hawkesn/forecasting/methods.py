"""The three ways to answer a question: from the prior, by training, and by simulation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hawkesn.cascade import Cascades, has_followers
from hawkesn.errors import InputError
from hawkesn.fitting import status
from hawkesn.fitting.diagnostics.findings import warn
from hawkesn.fitting.problem import Problem
from hawkesn.fitting.rounding.bins import resolution_of
from hawkesn.forecasting.outlook import Outlook
from hawkesn.forecasting.prior import shipped_prior
from hawkesn.forecasting.question import Question
from hawkesn.forecasting.simulated.futures import simulate_futures
from hawkesn.forecasting.timing import mean_timing
from hawkesn.forecasting.trained.features import describe
from hawkesn.forecasting.trained.training import Trained, require_enough
from hawkesn.forecasting.window import reach_of, up_to, views_of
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
    advice: str | NDArray[Any] = ""


def answer(
    question: Question, horizons: Sequence[Floats], levels: Sequence[float], cores: int | None = 1
) -> list[Answer]:
    """For each of `horizons`, which has a time for each cascade. It gives the warnings too."""
    aheads = [horizon - question.until for horizon in horizons]
    if question.past is None and question.model is not None:
        return _simulated(question, question.model, aheads, levels, cores)
    if question.past is None:
        answers = _from_prior(question, aheads, levels)
    else:
        answers = _trained(question, question.past, [float(one[0]) for one in horizons], levels)
    warn(advice := question.advice())
    return [replace(one, advice=" ".join(advice)) for one in answers]


def _from_prior(
    question: Question, aheads: Sequence[Floats], levels: Sequence[float]
) -> list[Answer]:
    views = views_of(question.cascades, question.until, question.resolution, question.options.seed)
    prior, named = shipped_prior(), mean_timing(views)
    outcome = np.where(prior.familiar(named), status.OK, UNFAMILIAR)
    outcome = np.where(views[0].seen.sizes > 1, outcome, status.TOO_FEW_EVENTS)
    laws = (prior.law(named, reach_of(views, ahead)) for ahead in aheads)
    return [Answer(law.outlook(levels), PRIOR, outcome) for law in laws]


def _simulated(
    question: Question,
    model: Model,
    aheads: Sequence[Floats],
    levels: Sequence[float],
    cores: int | None,
) -> list[Answer]:
    data = up_to(question.cascades, question.until, question.resolution)
    problem = Problem.of(data, model, question.options, joint=False)
    # Only a doubt about the unit of `until` looks at how long the cascades went on.
    notes = {code: text for code, text in question.advice().items() if code != "rounded_times"}
    futures = simulate_futures(problem, aheads, levels, fit=question.fit, notes=notes, cores=cores)
    answers = []
    for outlook, share in zip(futures.outlooks, futures.capped_share, strict=True):
        outcome = np.where(np.isinf(outlook.upper[:, -1]), CAPPED, futures.status)
        answers.append(Answer(outlook, SIMULATED, outcome, share, futures.advice))
    return answers


def _trained(
    question: Question, past: Cascades, horizons: Sequence[float], levels: Sequence[float]
) -> list[Answer]:
    until, seed = float(question.until[0]), question.options.seed
    require_enough(len(past), max(levels))
    if (past.durations <= until).all():
        raise InputError(
            f"no training cascade has an event after {until:g}: "
            "`train` needs finished cascades, with times in the same unit"
        )
    marked = has_followers(question.cascades) and has_followers(past)
    models = [] if question.model is None else [question.model]
    both = [
        views_of(some, until, resolution_of(some, question.options.resolution), seed)
        for some in (question.cascades, past)
    ]
    answers = []
    for horizon in horizons:
        ahead = horizon - until
        new, old = (describe(views, ahead, shipped_prior(), models, marked) for views in both)
        if not ahead:
            answers.append(Answer(new.expected.outlook(levels), TRAINED, status.OK))
            continue
        trained = Trained(old, np.maximum(past.until(horizon).sizes, old.observed), seed)
        known = trained.knows(new)
        notes = np.where(known, TRAINED, PRIOR), np.where(known, status.OK, UNLIKE_TRAINING)
        answers.append(Answer(trained(new, levels), *notes))
    return answers
