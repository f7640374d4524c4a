"""The ways to answer a question: from the prior, by training, and by simulation."""

import warnings
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hawkesn.cascade import Cascades, has_followers
from hawkesn.errors import InputError
from hawkesn.fitting import status
from hawkesn.fitting.batch import checked_cores
from hawkesn.fitting.diagnostics.findings import warn
from hawkesn.fitting.options import Options
from hawkesn.fitting.problem import Problem
from hawkesn.fitting.rounding.bins import resolution_of
from hawkesn.forecasting.outlook import Outlook
from hawkesn.forecasting.prior import shipped_prior
from hawkesn.forecasting.question import SELF, Question
from hawkesn.forecasting.schedule import Horizon
from hawkesn.forecasting.simulated.futures import simulate_futures
from hawkesn.forecasting.timing import mean_timing
from hawkesn.forecasting.trained.export import Export
from hawkesn.forecasting.trained.features import Features, describe
from hawkesn.forecasting.trained.training import Trained, cascades_needed, require_enough
from hawkesn.forecasting.window import reach_of, up_to, views_of
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats
from hawkesn.time_axis import Until

PRIOR, TRAINED, SIMULATED, OBSERVED = "prior", "trained", "simulated", "observed"
UNFAMILIAR, UNLIKE_TRAINING, CAPPED = "unfamiliar", "unlike_training", "capped"
TOO_LITTLE_HISTORY = "too_little_history"


@dataclass(frozen=True)
class Answer:
    """For one horizon. Each of the notes is one value, or one for each cascade.

    `new` has the median of the events since the horizon before, and the ends of their intervals.
    """

    outlook: Outlook
    method: str | NDArray[Any]
    status: str | NDArray[Any]
    capped: float | Floats = 0.0
    advice: str | NDArray[Any] = ""
    new: Floats | None = None


def answer(question: Question, levels: Sequence[float], cores: int | None = 1) -> list[Answer]:
    """For each of its horizons, with no size below that of the one before. It warns too."""
    if question.is_simulated:
        assert question.model is not None
        answers = _simulated(question, question.model, levels, cores)
    else:
        if question.trains_itself:
            answers = _self_trained(question, levels, cores)
        elif question.past is None:
            answers = _from_prior(question, levels)
        else:
            answers = _trained(question, question.past, levels)
        warn(advice := question.advice())
        answers = [replace(one, advice=" ".join(advice)) for one in answers]
    rising = accumulate((one.outlook for one in answers), Outlook.then)
    return [replace(one, outlook=outlook) for one, outlook in zip(answers, rising, strict=True)]


def could_train_itself(cascades: Cascades, until: Until, horizon: Horizon, level: float) -> bool:
    """Whether `train="self"` would give some row of its own."""
    try:
        with warnings.catch_warnings(action="ignore"):
            question = Question.of(cascades, horizon, level, SELF, None, Options(until))
    except InputError:
        return False
    export = Export(question.cascades, question.until)
    return bool(export.has_history(question.aheads[-1], cascades_needed(level)).any())


def _from_prior(question: Question, levels: Sequence[float]) -> list[Answer]:
    views = views_of(question.cascades, question.until, question.resolution, question.options.seed)
    prior, named = shipped_prior(), mean_timing(views)
    outcome = np.where(prior.familiar(named), status.OK, UNFAMILIAR)
    outcome = np.where(views[0].seen.sizes > 1, outcome, status.TOO_FEW_EVENTS)
    laws = (prior.law(named, reach_of(views, ahead)) for ahead in question.aheads)
    return [Answer(law.outlook(levels), PRIOR, outcome) for law in laws]


def _simulated(
    question: Question, model: Model, levels: Sequence[float], cores: int | None
) -> list[Answer]:
    data = up_to(question.cascades, question.until, question.resolution)
    problem = Problem.of(data, model, question.options, joint=False)
    # Only a doubt about the unit of `until` looks at how long the cascades went on.
    notes = {code: text for code, text in question.advice().items() if code != "rounded_times"}
    futures = simulate_futures(
        problem, question.aheads, levels, fit=question.fit, notes=notes, cores=cores
    )
    answers = []
    for outlook, share, new in zip(
        futures.outlooks, futures.capped_share, futures.new, strict=True
    ):
        outcome = np.where(np.isinf(outlook.upper[:, -1]), CAPPED, futures.status)
        answers.append(Answer(outlook, SIMULATED, outcome, share, futures.advice, new))
    return answers


def _trained(question: Question, past: Cascades, levels: Sequence[float]) -> list[Answer]:
    until, seed = float(question.until[0]), question.options.seed
    require_enough(len(past), max(levels))
    if (past.durations <= until).all():
        raise InputError(
            f"no training cascade has an event after {until:g}: "
            "`train` needs finished cascades, with times in the same unit"
        )
    marked = has_followers(question.cascades) and has_followers(past)
    both = [
        views_of(some, until, resolution_of(some, question.options.resolution), seed)
        for some in (question.cascades, past)
    ]
    answers = []
    for horizon in question.horizons[:, 0]:
        ahead = horizon - until
        new, old = (
            describe(views, ahead, shipped_prior(), question.models, marked) for views in both
        )
        if not ahead:
            answers.append(Answer(new.expected.outlook(levels), TRAINED, status.OK))
            continue
        trained = Trained(old, np.maximum(past.until(horizon).sizes, old.observed), seed)
        known = trained.knows(new)
        notes = np.where(known, TRAINED, PRIOR), np.where(known, status.OK, UNLIKE_TRAINING)
        answers.append(Answer(trained(new, levels), *notes))
    return answers


def _self_trained(question: Question, levels: Sequence[float], cores: int | None) -> list[Answer]:
    export, seed = Export(question.cascades, question.until), question.options.seed
    fewest, marked = cascades_needed(max(levels)), has_followers(question.cascades)

    def features(cascades: Cascades, until: Floats, ahead: Floats) -> Features:
        views = views_of(cascades, until, question.resolution, seed)
        return describe(views, ahead, shipped_prior(), question.models, marked)

    answers = []
    rounds = zip(question.horizons, question.aheads, _from_prior(question, levels), strict=True)
    with ThreadPoolExecutor(checked_cores(cores)) as pool:
        for horizon, ahead, prior in rounds:
            outlook, lessons = prior.outlook, list(export.lessons(ahead, fewest, seed))
            learn = partial(
                export.learned, ahead=ahead, describe=features, levels=levels, seed=seed
            )
            for lesson, learned in zip(lessons, pool.map(learn, lessons), strict=True):
                outlook = outlook.with_rows(lesson.rows, learned)
            past = np.flatnonzero(ahead == 0)
            known = Outlook.certain(export.cascades.until(horizon).sizes[past], len(levels))
            kinds = [ahead == 0, export.has_history(ahead, fewest)]
            method = np.select(kinds, [OBSERVED, TRAINED], PRIOR)
            outcome = np.where(method == PRIOR, TOO_LITTLE_HISTORY, status.OK)
            answers.append(Answer(outlook.with_rows(past, known), method, outcome))
    return answers
