"""What the trained forecast knows of a cascade: numbers from its observed part alone.

Times enter as shares of the observation time, so any unit of time serves.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.cascade import Cascades
from hawkesn.fitting.fit import fit_each
from hawkesn.forecasting.closed_form import direct_offspring
from hawkesn.model import Model, parse_model
from hawkesn.numerics.arrays import Floats, Ints

# Keeps the logarithm of a wait finite: a second in an hour.
_INSTANT = 1 / 3600
_BINS = 20


@dataclass(frozen=True)
class Features:
    """A row for each cascade, in groups of like columns. The first group matters most."""

    observed: Ints
    groups: tuple[Floats, ...]

    def __len__(self) -> int:
        return len(self.observed)

    def take(self, rows: ArrayLike) -> "Features":
        chosen = np.asarray(rows)
        return Features(self.observed[chosen], tuple(group[chosen] for group in self.groups))

    @staticmethod
    def joined(parts: Sequence["Features"]) -> "Features":
        groups = zip(*(part.groups for part in parts), strict=True)
        observed = np.concatenate([part.observed for part in parts])
        return Features(observed, tuple(np.vstack(group) for group in groups))


def feature_models(marked: bool) -> list[Model]:
    """The paper's two complementary models."""
    return [parse_model("m" * marked + name) for name in ("PL", "EXPN")]


def describe(cascades: Cascades, until: float, models: Sequence[Model], marked: bool) -> Features:
    """Pace, timing, audience (if `marked`), and the outputs of `models`, NaN if a fit fails."""
    seen = cascades.until(until)
    clock = seen.times / until
    groups = [
        [np.log(seen.sizes), *(_pace(seen, clock, power) for power in (1, 2, 4))],
        _timing(seen, clock),
        *([_audience(seen, clock)] if marked else []),
        [column for model in models for column in _model_outputs(seen, model, until)],
    ]
    return Features(seen.sizes, tuple(np.column_stack(group) for group in groups))


def totals(seen: Cascades, values: np.ndarray) -> Floats:
    """The sum, for each cascade, of a value that each event has."""
    return np.add.reduceat(values, seen.offsets[:-1], dtype=float)


def _pace(seen: Cascades, clock: Floats, power: float) -> Floats:
    """The log of the recent rate over the mean rate. A higher power looks less far back."""
    return np.log(((power + 1) * totals(seen, clock**power) + 1) / seen.sizes)


def _reshares(seen: Cascades) -> Floats:
    """1 for every event but the first post."""
    flags = np.ones(len(seen.times))
    flags[seen.offsets[:-1]] = 0.0
    return flags


def _timing(seen: Cascades, clock: Floats) -> list[Floats]:
    sizes, starts, lasts = seen.sizes, seen.offsets[:-1], seen.offsets[1:] - 1
    reshares = _reshares(seen)
    paces = [_pace(seen, clock, power) for power in (0.25, 0.5, 8, 16, 32)]
    early = [totals(seen, reshares * np.exp(-rate * clock)) for rate in (4, 16, 64)]
    waits = [np.where(sizes > k, clock[np.minimum(starts + k, lasts)], 1.0) for k in (1, 5)]
    gaps = np.diff(clock, append=0.0)
    gaps[lasts] = 0.0

    cells = np.repeat(np.arange(len(seen)) * _BINS, sizes)
    cells += np.minimum(clock * _BINS, _BINS - 1).astype(int)
    counts = np.bincount(cells, minlength=len(seen) * _BINS).reshape(-1, _BINS)
    # Square roots give Poisson counts one variance, so that what stands out is a real burst.
    roots = np.sqrt(counts + 3 / 8)
    roughness = (np.diff(roots[:, 2:], 2) ** 2).mean(axis=1)
    revival = (roots - np.minimum.accumulate(roots, axis=1)).max(axis=1)
    return [
        *paces,
        *(np.log((count + 0.5) / sizes) for count in early),
        *(np.log(wait + _INSTANT) for wait in [*waits, 1 - clock[lasts]]),
        np.log(np.maximum.reduceat(gaps, starts) * sizes + 0.1),
        np.log(roughness + 0.1),
        np.log1p(revival),
        np.log(counts.max(axis=1) / sizes),
    ]


def _audience(seen: Cascades, clock: Floats) -> list[Floats]:
    assert seen.marks is not None
    followers, starts, reshares = seen.marks, seen.offsets[:-1], _reshares(seen)
    logs = np.log1p(followers)
    # Three made-up, ordinary accounts steady the averages of a small cascade.
    steadied = seen.sizes - 1 + 3
    typical = (totals(seen, logs * reshares) + 3 * 5.0) / steadied
    surplus = (logs - np.repeat(typical, seen.sizes)) * reshares
    columns = [
        logs[starts],
        np.log1p(totals(seen, followers * reshares) / seen.sizes),
        np.maximum.reduceat(logs * reshares, starts),
        typical,
        np.sqrt((totals(seen, surplus**2) + 3 * 2.0) / steadied),
        totals(seen, surplus * clock**2) / (totals(seen, clock**2) + 3),
        totals(seen, reshares * (followers < 30)) / seen.sizes,
        totals(seen, reshares * (followers > 5000)) / seen.sizes,
    ]
    for recency in (clock, clock**4):
        reached = (totals(seen, followers * recency) + 100) / (totals(seen, followers) + 100)
        stature = (totals(seen, np.sqrt(followers) * recency) + 10) / (totals(seen, recency) + 1)
        columns += [np.log(reached), np.log(stature)]
    return columns


def _model_outputs(seen: Cascades, model: Model, until: float) -> list[Floats]:
    fits, sizes = fit_each(seen, model.name, until), seen.sizes
    susceptible = 1 - sizes / fits["N"].to_numpy() if model.finite else np.ones(len(seen))
    offspring = direct_offspring(seen, model, fits, until, [until / 10, until, 20 * until])
    reshares = np.maximum(sizes - 1, 1)
    steady_loglik = reshares * (np.log(reshares / until) - 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        columns = [
            *np.log((offspring.T * susceptible + 0.5) / sizes),
            *(
                np.log(fits[name].to_numpy() - parameter.above)
                for name, parameter in model.kernel.parameters.items()
            ),
            *([fits["rho"].to_numpy()] if model.marked else []),
            *([np.log(np.maximum(susceptible, 0.01))] if model.finite else []),
            (fits["loglik"].to_numpy() - steady_loglik) / sizes,
        ]
    return [np.where(np.isfinite(column), column, np.nan) for column in columns]
