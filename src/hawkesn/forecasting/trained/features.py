"""What the trained forecast knows of a cascade: numbers from its observed part alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.fitting.diagnostics import quietly
from hawkesn.fitting.fit import fit_each
from hawkesn.forecasting.law import Law
from hawkesn.forecasting.paper.closed_form import direct_offspring
from hawkesn.forecasting.prior import Prior
from hawkesn.forecasting.timing import mean_timing, totals
from hawkesn.forecasting.window import Window, reach_of
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats, Ints

_MAIN = ("count", "pace_1", "pace_2", "pace_4")


@dataclass(frozen=True)
class Features:
    """A row for each cascade: its timing, what the prior expects, and `more` groups of columns."""

    timing: Mapping[str, Floats]
    expected: Law
    more: tuple[Floats, ...]

    def __len__(self) -> int:
        return len(self.observed)

    @property
    def observed(self) -> Ints:
        return self.expected.observed

    @property
    def groups(self) -> tuple[Floats, ...]:
        """Like columns together. The first group matters most."""
        growths = self.expected.logs_at([0.1, 0.5, 0.9]).T - self.timing["count"]
        main = [*(self.timing[name] for name in _MAIN), *growths]
        rest = [values for name, values in self.timing.items() if name not in _MAIN]
        return np.column_stack(main), np.column_stack(rest), *self.more

    def take(self, rows: ArrayLike) -> "Features":
        chosen = np.asarray(rows)
        return Features(
            {name: values[chosen] for name, values in self.timing.items()},
            self.expected.take(chosen),
            tuple(group[chosen] for group in self.more),
        )


def describe(
    views: Sequence[Window],
    ahead: Floats | float,
    prior: Prior,
    models: Sequence[Model],
    marked: bool,
) -> Features:
    """With the audience if `marked`, and the outputs of `models`, which are NaN if a fit fails."""
    named, more = mean_timing(views), []
    if marked:
        more.append(np.mean([_audience(view) for view in views], axis=0).T)
    if models:
        more.append(np.hstack([np.transpose(_model_outputs(views[0], one)) for one in models]))
    return Features(named, prior.law(named, reach_of(views, ahead)), tuple(more))


def _audience(window: Window) -> list[Floats]:
    seen, clock = window.seen, window.clock
    assert seen.marks is not None
    followers, starts, reshares = seen.marks, seen.offsets[:-1], np.ones(len(clock))
    reshares[starts] = 0.0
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


def _model_outputs(window: Window, model: Model) -> list[Floats]:
    # Windows differ in length only by a tick or a late start, and are stretched to one length.
    until = float(np.median(window.lengths))
    seen = replace(window.seen, times=window.clock * until)
    with quietly():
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
