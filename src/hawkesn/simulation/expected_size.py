"""The expected final size of a cascade that starts from one post."""

import math
from dataclasses import replace

import numpy as np

from hawkesn.cascade import Cascade
from hawkesn.errors import InputError
from hawkesn.numerics.arrays import Ints
from hawkesn.simulation.continued import continued_sizes
from hawkesn.simulation.simulate import runs_of
from hawkesn.simulation.source import Source

# Simulation stops at this many runs, or sooner once they hold this many events.
_RUNS, _EVENTS = 20_000, 20_000_000


def expected_size(source: Source, followers: float | None) -> float:
    model, params = source.model, source.params
    if followers is not None and not 0 <= followers < math.inf:
        raise InputError(f"followers must be a count from 0 on, not {followers!r}")
    population = model.population(params)
    # The last cell of a basis has the level that lasts, or else the mean of a rhythm.
    scale, background = (float(levels[-1]) for levels in model.levels(params))
    if background > 0:
        return math.inf if population == math.inf else float(math.ceil(population))
    pool = np.ones(1) if source.marks is None else source.marks
    posts = pool if followers is None else np.array([float(followers)])
    if population == math.inf:
        branching = model.constant.branching_factor({**params, model.scale: scale}, pool)
        if branching >= 1:
            return math.inf
        if not model.varies:
            return 1 + model.branching_factor(params, posts) / (1 - branching)
    if model.varies:
        return _mean_size_under_levels(replace(source, first_marks=posts))

    rng, cap = np.random.default_rng(0), math.ceil(population)

    def more_sizes() -> Ints:
        if model.has_recoveries:
            count = max(min(_RUNS, _EVENTS // (10 * cap)), 1)
            from_posts = replace(source, first_marks=posts)
            return runs_of(from_posts, sir=True, count=count, seed=rng, max_events=cap).sizes
        # The size of HawkesN needs no times, but the runs of one call share their post.
        count = 20 if population < 1e4 else 1
        draws = {name: np.full(count, value) for name, value in params.items()}
        post = Cascade([0.0], [rng.choice(posts)])
        return continued_sizes(model, draws, post, 0.0, math.inf, rng, marks=pool, max_events=cap)[
            0
        ]

    runs = events = 0
    while runs < _RUNS and events < _EVENTS:
        sizes = more_sizes()
        runs += len(sizes)
        events += int(sizes.sum())
    return events / runs


def _mean_size_under_levels(source: Source) -> float:
    """The sizes have no bound that is known ahead, so the batches double from one run."""
    rng, sir = np.random.default_rng(0), source.model.has_recoveries
    runs = events = 0
    while runs < _RUNS and events < _EVENTS / 2:
        count = min(max(runs, 1), _RUNS - runs)
        drawn = runs_of(source, sir, count, rng, max_events=_EVENTS // 2)
        if drawn.capped is not None and drawn.capped.any():
            raise InputError(
                f"the expected size under rates that vary is simulated, and a run passed "
                f"{_EVENTS // 2:,} events, which is the limit"
            )
        runs += count
        events += len(drawn.times)
    return events / runs
