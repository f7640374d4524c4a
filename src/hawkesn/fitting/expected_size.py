"""The expected final size of a cascade that starts from one post."""

import math
from collections.abc import Mapping

import numpy as np

from hawkesn.cascade import Cascade
from hawkesn.errors import InputError
from hawkesn.likelihood.observation import Observation
from hawkesn.simulation.hawkes import continued_sizes

# Simulation stops at this many runs, or sooner once they hold this many events.
_RUNS, _EVENTS = 20_000, 20_000_000


def expected_size(seen: Observation, params: Mapping[str, float], followers: float | None) -> float:
    model, cascades = seen.model, seen.cascades
    if followers is not None and not 0 <= followers < math.inf:
        raise InputError(f"followers must be a count from 0 on, not {followers!r}")
    population = params.get("N", math.inf)
    if params.get("mu", 0) > 0:
        return math.inf if population == math.inf else float(math.ceil(population))
    # A first poster is no typical retweeter, so those marks are left out.
    pool = np.exp(np.delete(seen.log_marks, cascades.offsets[:-1]))
    posts = pool if followers is None else np.array([float(followers)])
    if population == math.inf:
        branching = model.branching_factor(params, pool)
        return (
            1 + model.branching_factor(params, posts) / (1 - branching)
            if branching < 1
            else math.inf
        )

    rng = np.random.default_rng(0)
    batch = 20 if population < 1e4 else 1
    draws = {name: np.full(batch, value) for name, value in params.items()}
    runs = events = 0
    while runs < _RUNS and events < _EVENTS:
        post = Cascade([0.0], [rng.choice(posts)])
        sizes, _ = continued_sizes(
            model, draws, post, 0.0, math.inf, rng, marks=pool, max_events=math.ceil(population)
        )
        runs, events = runs + batch, events + int(sizes.sum())
    return events / runs
