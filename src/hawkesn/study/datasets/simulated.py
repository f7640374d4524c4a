"""Simulated stand-ins for retweet cascades and for their users' bot scores."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hawkesn.cascade import Cascade, Cascades, as_cascades
from hawkesn.errors import InputError
from hawkesn.io.output.tables import csv_text, events_frame
from hawkesn.model import parse_model
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.seeds import stream
from hawkesn.simulation.simulate import simulate

Ranges = Mapping[str, Sequence[float]]

_WEEK = 7 * 24 * 3600.0
_MAX_EVENTS = 20_000
_DRAWS, _RUNS_A_DRAW = 200, 20
# Follower counts are log-normal: (median, standard deviation of the logarithm).
_FOLLOWERS, _FIRST_POSTER = (300, 1.8), (100_000, 1.5)
_USERS_OF_EACH_KIND = 5000


def files(settings: Mapping[str, Any], seed: int, dataset: str) -> dict[str, str]:
    cascades = simulated_cascades(**settings, seed=seed, dataset=dataset)
    cascades, scores = with_bots(cascades, seed, dataset)
    tables = {"data": events_frame(cascades), "bot_scores": scores}
    return {role: csv_text(table.assign(origin="simulated")) for role, table in tables.items()}


def simulated_cascades(
    models: Mapping[str, Ranges], cascades: int, min_size: int, seed: int, dataset: str
) -> Cascades:
    """Cascades of at least `min_size` events over a week, stamped in whole seconds.

    The models take turns. Each cascade draws its parameters log-uniformly from its model's ranges,
    where `branching_factor` stands in for kappa.
    """
    turns = list(models.items())
    return as_cascades(
        _cascade(*turns[number % len(turns)], min_size, stream(seed, "demo", dataset, number))
        for number in range(cascades)
    )


def with_bots(cascades: Cascades, seed: int, dataset: str) -> tuple[Cascades, pd.DataFrame]:
    """The cascades with users, and a table of those users' scores.

    A cascade's share of bots has nothing to do with its model, so there is no effect to find.
    """
    rng = stream(seed, "demo bots", dataset)
    shares = np.repeat(rng.beta(0.5, 0.8, len(cascades)), cascades.sizes)
    is_bot = rng.random(len(shares)) < shares
    numbers = rng.integers(_USERS_OF_EACH_KIND, size=len(shares)) + _USERS_OF_EACH_KIND * is_bot
    users = np.array([f"u{number}" for number in range(2 * _USERS_OF_EACH_KIND)], dtype=object)
    bot = np.arange(len(users)) >= _USERS_OF_EACH_KIND
    suspended = bot & (rng.random(len(users)) < 0.3)
    private = rng.random(len(users)) < 0.05
    score = np.where(bot, rng.beta(12, 2, len(users)), rng.beta(2, 8, len(users))).round(3)
    scores = {"score": np.where(suspended | private, np.nan, score), "suspended": suspended}
    return replace(cascades, users=users[numbers]), pd.DataFrame({"user": users, **scores})


def _cascade(name: str, ranges: Ranges, min_size: int, rng: np.random.Generator) -> Cascade:
    model = parse_model(name)
    for _ in range(_DRAWS):
        params = {key: float(np.exp(rng.uniform(*np.log(ends)))) for key, ends in ranges.items()}
        wanted = params.pop("branching_factor")
        pool = _followers(rng, *_FOLLOWERS, 1000) if model.marked else None
        params["kappa"] = wanted / model.branching_factor(model.check({**params, "kappa": 1}), pool)
        first = Cascade([0], _followers(rng, *_FIRST_POSTER, 1) if model.marked else None)
        runs = simulate(
            name,
            params,
            count=_RUNS_A_DRAW,
            seed=rng,
            until=_WEEK,
            marks=pool,
            history=first,
            max_events=_MAX_EVENTS,
        )
        for run in runs:
            if len(run) >= min_size and not run.capped:
                return Cascade(np.floor(run.times), run.marks)
    raise InputError(
        f"{name} gave no cascade of {min_size} to {_MAX_EVENTS} events in {_DRAWS * _RUNS_A_DRAW} "
        "runs: change min_size, or its ranges"
    )


def _followers(rng: np.random.Generator, median: float, spread: float, count: int) -> Floats:
    return np.floor(rng.lognormal(np.log(median), spread, count))
