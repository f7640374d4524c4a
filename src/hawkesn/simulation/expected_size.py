"""The expected final size of a cascade that starts from one post."""

import math
from dataclasses import replace

import numpy as np

from hawkesn.cascade import Cascade
from hawkesn.errors import InputError
from hawkesn.links import link_levels, populations, spectral_radius, times_scales, unit_areas
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.simulation.continued import continued_sizes
from hawkesn.simulation.simulate import runs_of
from hawkesn.simulation.source import Source

# Simulation stops at this many runs, or sooner once they hold this many events.
_RUNS, _EVENTS = 20_000, 20_000_000


def expected_size(source: Source, followers: float | None) -> float:
    model, params = source.model, source.params
    if followers is not None and not 0 <= followers < math.inf:
        raise InputError(f"followers must be a count from 0 on, not {followers!r}")
    if model.types:
        return _with_types(source, followers)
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
        return _mean_simulated_size(replace(source, first_marks=posts))

    rng, cap = np.random.default_rng(0), math.ceil(population)

    def more_sizes() -> Floats | Ints:
        if model.has_recoveries:
            count = max(min(_RUNS, _EVENTS // (10 * cap)), 1)
            from_posts = replace(source, first_marks=posts)
            return runs_of(from_posts, sir=True, count=count, seed=rng, max_events=cap).sizes
        # The size of HawkesN needs no times, but the runs of one call share their post.
        count = 20 if population < 1e4 else 1
        draws = {name: np.full(count, value) for name, value in params.items()}
        post = Cascade([0.0], [rng.choice(posts)])
        return continued_sizes(model, draws, post, 0.0, math.inf, rng, marks=pool).sizes

    runs = events = 0
    while runs < _RUNS and events < _EVENTS:
        sizes = more_sizes()
        runs += len(sizes)
        events += int(sizes.sum())
    return events / runs


def _with_types(source: Source, followers: float | None) -> float:
    """The post has the type that most fitted cascades start with."""
    model, params = source.model, source.params
    first = 0 if source.first_types is None else int(np.bincount(source.first_types).argmax())
    pools = [np.ones(1)] * model.type_count
    if source.marks is not None and source.mark_spans is not None:
        pools = [source.marks[start:end] for start, end in source.mark_spans]
    posts = pools[first] if followers is None else np.array([float(followers)])
    scales, backgrounds = (levels[-1] for levels in link_levels(model, params))
    sizes = populations(model, params)
    if (backgrounds > 0).all() or np.isinf(sizes[backgrounds > 0]).any():
        return float(np.ceil(sizes).sum())
    if np.isinf(sizes).all():
        draw = {name: np.array([value]) for name, value in params.items()}
        areas = times_scales(scales, unit_areas(model, draw)[..., 0])
        weights = np.array([_mean_weight(source, pool) for pool in pools])
        descendants = _descendants(weights[:, None] * areas, first)
        if descendants == math.inf or not model.varies:
            return 1 + float(descendants * _mean_weight(source, posts) / weights[first])
    firsts = np.full(len(posts), first)
    return _mean_simulated_size(replace(source, first_marks=posts, first_types=firsts))


def _mean_weight(source: Source, marks: Floats) -> float:
    events = Cascade(np.zeros(len(marks)), marks)
    return float(source.model.weights(events, source.params).mean())


def _descendants(branching: Floats, first: int) -> float:
    """Of an event of the type `first`. A type that it cannot reach may well be supercritical."""
    reached = np.arange(len(branching)) == first
    for _ in branching:
        reached |= (branching[reached] > 0).any(axis=0)
    among = branching[np.ix_(reached, reached)]
    if spectral_radius(among[..., None])[0] >= 1:
        return math.inf
    sizes = np.linalg.solve(np.eye(len(among)) - among, np.ones(len(among)))
    return float(branching[first, reached] @ sizes)


def _mean_simulated_size(source: Source) -> float:
    """The sizes have no bound that is known ahead, so the batches double from one run."""
    rng, sir = np.random.default_rng(0), source.model.has_recoveries
    runs = events = 0
    while runs < _RUNS and events < _EVENTS / 2:
        count = min(max(runs, 1), _RUNS - runs)
        drawn = runs_of(source, sir, count, rng, max_events=_EVENTS // 2)
        if drawn.capped is not None and drawn.capped.any():
            raise InputError(
                f"this expected size is simulated, and a run passed {_EVENTS // 2:,} events, "
                "which is the limit"
            )
        runs += count
        events += len(drawn.times)
    return events / runs
