"""Maximum likelihood for rounded times, by Monte Carlo EM: draw the times, fit, and again.

It serves every likelihood. Only the sampler of the exact times depends on the model.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from hawkesn.cascade.many import has_counted_recoveries
from hawkesn.fitting import status
from hawkesn.fitting.estimates import Estimates, estimate, loglik_at
from hawkesn.fitting.problem import Problem
from hawkesn.fitting.rounding.hidden import HiddenTimes
from hawkesn.fitting.rounding.resolving import unresolved
from hawkesn.fitting.rounding.sir_hidden import HiddenOutbreaks
from hawkesn.likelihood.observation import Observation, gaps_before
from hawkesn.model import Columns, Params
from hawkesn.numerics.arrays import Ints

Sampler = HiddenTimes | HiddenOutbreaks

# The last round fits this many draws together, to average away their noise.
_FINAL_DRAWS = 4
_EVEN_DRAWS = 2
# Memory is bounded by fitting at most this many drawn events at once, or else a single draw.
_MOST_DRAWN = 2_000_000


@dataclass(frozen=True)
class Rounded:
    """The estimates maximise the mean log-likelihood of `draws`: `copies` of each group in a row.

    `path` holds the parameters that each round drew under, which is enough to draw them again.
    """

    draws: Observation
    copies: int
    sampler: Sampler
    path: Sequence[Columns]

    def last_draw(self, groups: Ints) -> Observation:
        """One draw of each cascade's exact times, under the fit."""
        skipped = np.repeat(groups[1:] * (self.copies - 1), np.diff(groups))
        return self.draws.take(skipped + np.arange(groups[-1]))


def sampler_of(observation: Observation, resolution: float, seed: int) -> Sampler:
    """For cascades that share their parameters."""
    sampler = HiddenOutbreaks if observation.model.has_recoveries else HiddenTimes
    return sampler(observation, resolution, seed)


def batches(problem: Problem) -> Iterator[Problem]:
    """Consecutive groups that can be drawn together, and that then fit in memory."""
    if problem.model.has_recoveries:
        cuts = np.arange(1, len(problem))
    else:
        firsts = problem.observation.cascades.offsets[problem.groups[:-1]]
        blocks = firsts // (_MOST_DRAWN // _FINAL_DRAWS)
        cuts = np.flatnonzero((np.diff(blocks) != 0) | (np.diff(_most_draws(problem)) != 0)) + 1
    return (problem.take(np.arange(*ends)) for ends in pairwise([0, *cuts, len(problem)]))


def fit_rounded(batch: Problem) -> tuple[Estimates, Rounded]:
    """Fit one of `batches`."""
    if batch.model.scores_recoveries:
        # Draws would mend a case that nobody can have infected, so the record itself must pass.
        batch.likelihood(batch.observation)
    groups = batch.groups
    fixed = batch.fixed
    sampler = _sampler(batch)
    # The spaces follow the recorded times, so that no fit chases two draws that fall close.
    found = estimate(sampler.spread(), groups, batch.spaces, fixed)
    path = []
    for copies in _rounds(batch, sampler.settling_rounds + 1):
        path.append(found.params)
        draws = sampler.redraw(found.params, copies)
        found = estimate(draws, groups * copies, batch.spaces, fixed, copies, found.params)

    # The log of the likelihood's mean over even times is the integral of the mean log-likelihood
    # along the path from even times to those under the fit. This is the trapezoid rule for it.
    few = min(_EVEN_DRAWS, copies)
    even = loglik_at(_sampler(batch).spread(few), groups * few, found.params) / few
    loglik = np.where(np.isfinite(even), (even + found.loglik) / 2, found.loglik)
    outcome = np.where(_is_unresolved(batch, found), status.UNRESOLVED, found.status)
    return replace(found, loglik=loglik, status=outcome), Rounded(draws, copies, sampler, path)


def draw_again(batch: Problem, path: Sequence[Columns]) -> Rounded:
    """The draws of an earlier `fit_rounded`, with none of its searches."""
    sampler = _sampler(batch)
    sampler.spread()
    for params, copies in zip(path, _rounds(batch, len(path)), strict=True):
        draws = sampler.redraw(params, copies)
    return Rounded(draws, copies, sampler, path)


def evenly_spread(batch: Problem) -> Observation:
    """The times anywhere in their bins, whatever the parameters."""
    return _sampler(batch).spread()


def drawn_times(
    observation: Observation, resolution: float, params: Params, seed: int, count: int = 1
) -> list[Observation]:
    """Draws of the exact times under given parameters."""
    sampler = sampler_of(observation, resolution, seed)
    draws = [sampler.redraw(params) for _ in range(sampler.settling_rounds + count)]
    return draws[-count:]


def _sampler(batch: Problem) -> Sampler:
    if len(batch) > 1:
        return HiddenTimes(batch.observation, batch.resolution, batch.options.seed, batch.groups)
    return sampler_of(batch.observation, batch.resolution, batch.options.seed)


def _rounds(batch: Problem, count: int) -> list[int]:
    """How many draws each round fits together."""
    return [1] * (count - 1) + [int(_most_draws(batch)[0])]


def _most_draws(problem: Problem) -> Ints:
    shares = np.maximum(problem.loads, problem.events / _MOST_DRAWN)
    return np.clip(1 / shares, 1, _FINAL_DRAWS).astype(np.int64)


def _is_unresolved(batch: Problem, found: Estimates) -> np.ndarray:
    """Where the kernel acts mostly within one time bin, or there are too few bins to tell."""
    model = batch.model
    if not any(name in batch.free for name in model.shape):
        return np.zeros(len(batch), dtype=bool)
    stamps = batch.likelihood.timeline(batch.observation).cascades
    bins = np.add.reduceat(
        gaps_before(stamps) > 0, stamps.offsets[batch.groups[:-1]], dtype=np.int64
    )
    too_fast = unresolved(model, found.params, batch.resolution) & (
        model.mean_scale(found.params) > 0
    )
    if model.scores_recoveries and has_counted_recoveries(batch.data):
        # The number ill at each count tells the rate, however fast that is.
        too_fast[:] = False
    return (too_fast | (bins < found.free)) & np.isin(found.status, status.USABLE)
