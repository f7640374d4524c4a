"""What every fit returns."""

import math
from itertools import islice
from numbers import Integral
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.fitting import status, storage
from hawkesn.fitting.diagnostics import diagnose
from hawkesn.fitting.diagnostics.findings import advice_of, is_quiet, warn
from hawkesn.fitting.estimates import Estimates
from hawkesn.fitting.fits import Fits, solve_one
from hawkesn.fitting.matrix import best_matrix, matrix_ends, matrix_frame
from hawkesn.fitting.options import Options
from hawkesn.fitting.over_time import rates_at, usual_times
from hawkesn.fitting.problem import Problem
from hawkesn.fitting.rounding.estimate import Rounded
from hawkesn.fitting.summary import parameter_rows, summarise, unit_of
from hawkesn.fitting.uncertainty.integrands import BRANCHING
from hawkesn.fitting.uncertainty.intervals import Uncertainty, check_level
from hawkesn.fitting.uncertainty.posterior import USUAL_POINTS, posterior_of
from hawkesn.likelihood.choice import likelihood_of
from hawkesn.likelihood.loglik import checked_moments
from hawkesn.likelihood.observation import Observation
from hawkesn.links import link_curve
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.seeds import stream
from hawkesn.simulation.expected_size import expected_size
from hawkesn.simulation.source import Source
from hawkesn.time_axis import dates_at, times_on
from hawkesn.units import duration

if TYPE_CHECKING:
    import pandas as pd

_MOST_SHOWN = 24


class Fit:
    """A fitted Hawkes, HawkesN or SIR model, as `fit`, `fit_sir` and `load_fit` return it.

    `params` and `loglik` are those of the maximum. `status` is "ok", "on_bound" (`on_bound` names
    the parameters), "unresolved", "not_converged", "too_few_events" or "impossible". `method` is
    SIR's likelihood, or else None. `cascades` holds the observed events, `events` their number,
    and `until` the end of the (longest) observation window. `resolution` is the width of the time
    bins that the fit allowed for, or 0, and `unit` the unit of time, if it is known.
    """

    def __init__(
        self,
        seen: Observation,
        options: Options,
        estimates: Estimates,
        rounded: Rounded | None = None,
        data: Cascades | None = None,
    ) -> None:
        data = seen.cascades if data is None else data
        self._fits = fits = Fits(
            Problem(data, seen, seen.jointly, options, data), estimates, rounded
        )
        self._uncertainty = Uncertainty(fits)
        self._advice: dict[str, str] | None = None
        self.model = seen.model.name
        self.method = seen.model.method
        self.cascades = seen.cascades
        self.unit = seen.cascades.unit
        self.events = len(seen.cascades.times)
        self.until = float(seen.ends.max())
        self.resolution = fits.problem.resolution
        self.params = fits.params()
        self.loglik = float(estimates.loglik[0])
        self.branching_factor = float(estimates.branching_factor[0])
        self.status: str = estimates.status[0]
        self.on_bound = fits.on_bound()

    @staticmethod
    def _of(fits: Fits) -> "Fit":
        problem = fits.problem
        return Fit(problem.observation, problem.options, fits.estimates, fits.rounded, problem.data)

    def __reduce__(self) -> tuple[Any, ...]:
        # What it has worked out since holds views of one workspace, which a copy would pull apart.
        return Fit._of, (self._fits,)

    def __repr__(self) -> str:
        values = ", ".join(
            f"{name}={value:.4g} {unit_of(self._fits.model, name, self.unit)}".rstrip()
            for name, value in islice(self.params.items(), _MOST_SHOWN)
        )
        values += ", ..." * (len(self.params) > _MOST_SHOWN)
        name = f"{self.model} as SIR, {self.method}" if self.method else self.model
        return f"Fit({name}: {values}; loglik={self.loglik:.3f}; {self.status})"

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Fit) and self._identity == other._identity)

    def __hash__(self) -> int:
        return hash((self.model, self.method, self.events))

    @property
    def _identity(self) -> tuple[Any, ...]:
        facts = self.model, self.method, self.status, self.events, self.until, self.resolution
        return *facts, self.params, self.loglik

    @property
    def converged(self) -> bool:
        return self.status in status.CONVERGED

    @property
    def advice(self) -> tuple[str, ...]:
        """Why the fit may mislead, and the argument that mends it. Fitting also warns of each."""
        return tuple(self._advice_by_code().values())

    @property
    def advice_codes(self) -> tuple[str, ...]:
        """A stable name for each text in `advice`."""
        return tuple(self._advice_by_code())

    @property
    def branching_factor_seen(self) -> float:
        """The mean offspring, or R0, under the observed marks, and not under the paper's.

        If it varies, this is its mean over time. With types, it is the matrix's spectral radius.
        """
        return float(self._fits.branching_observed[0])

    @property
    def aic(self) -> float:
        return float(self._fits.estimates.aic[0])

    @property
    def bic(self) -> float:
        """BIC, with the scored events as the sample size."""
        return float(self._fits.estimates.bic[0])

    @property
    def standard_errors(self) -> dict[str, float]:
        """From the observed information. NaN for a parameter that is fixed or on a bound.

        They include the rounding, and are infinite for what it leaves unresolved.
        """
        return self._uncertainty.standard_errors()

    def intervals(self, level: float = 0.95) -> dict[str, tuple[float, float]]:
        """An interval for each parameter, which may end at infinity; NaN for one that is fixed.

        Where N is free, or the branching factor is weakly identified, they come from the posterior,
        and need not hold the maximum. Otherwise they are Wald's, or from the profile likelihood.
        """
        ends = self._uncertainty.intervals(level)
        return {name: ends[name] for name in self.params}

    def branching_interval(self, level: float = 0.95) -> tuple[float, float]:
        """The interval of `branching_factor_seen`, which is R0 for SIR."""
        return self._uncertainty.intervals(level)[BRANCHING]

    @property
    def branching_matrix(self) -> "pd.DataFrame":
        """The mean offspring of a parent of the row's type, that are of the column's."""
        self.estimated_params()
        return matrix_frame(self._fits, best_matrix(self._fits))

    def branching_matrix_interval(self, level: float = 0.95) -> "tuple[pd.DataFrame, pd.DataFrame]":
        """The lower and the upper ends, for each entry of `branching_matrix`."""
        self.estimated_params()
        check_level(level)
        lower, upper = matrix_ends(self._fits, self._uncertainty, level)
        return matrix_frame(self._fits, lower), matrix_frame(self._fits, upper)

    def posterior(self, draws: int = 2000, seed: int = 0) -> "pd.DataFrame":
        """Seeded draws: a column for each parameter, and `branching_factor_seen`."""
        import pandas as pd

        if not isinstance(draws, Integral) or draws < 1:
            raise InputError(f"`draws` must be a whole number from 1 on, not {draws!r}")
        self.estimated_params()
        # Draws are resampled from particles, so many more of them need more of those.
        points = int(draws) // 5
        more = points > USUAL_POINTS
        posterior = posterior_of(self._fits, points) if more else self._uncertainty.posterior
        rng = stream(seed, "posterior draws")
        values = posterior.draw(draws, rng)
        order = rng.permutation(draws)
        return pd.DataFrame({name: values[name][order] for name in [*self.params, BRANCHING]})

    def kernel(self, lags: ArrayLike) -> Floats:
        """phi at `lags`: the rate of offspring so long after an event with a mark of 1.

        For ETAS that event has the least magnitude. A kappa that varies is taken at its mean. With
        types, two further axes come first: the parent's type and the child's.
        """
        times = np.asarray(lags)
        if times.dtype.kind not in "iuf":
            numbers = [duration(lag, self.unit, "lags") for lag in times.flat]
            times = np.reshape(numbers, times.shape)
        model = self._fits.model
        params = self.estimated_params()
        links = np.ndindex(model.type_count, model.type_count)
        heights = [link_curve(model, params, *link).phi(np.maximum(times, 0.0)) for link in links]
        axes = (model.type_count,) * 2 if model.types else ()
        return np.where(times < 0, 0.0, np.reshape(heights, axes + times.shape))

    def intensity(self, times: ArrayLike, cascade: int = 0) -> Floats:
        """The intensity at `times`. In a joint fit, `cascade` is the position of the one meant.

        If the fit allowed for rounding, it follows exact times that were drawn under the fit.
        """
        params = self.estimated_params()
        position = range(len(self.cascades))[cascade]
        moments = checked_moments(self._as_numbers(times, position))
        observation = self._fits.exact_times.take([position])
        shift = 0.0 if observation.shifts is None else observation.shifts[0]
        likelihood = likelihood_of(observation)
        rates = likelihood.intensity(params, np.maximum(moments.ravel() - shift, 0.0))
        return rates.reshape(moments.shape)

    def over_time(
        self, times: ArrayLike | None = None, level: float = 0.95, cascade: int = 0
    ) -> "pd.DataFrame":
        """`mu` and the `branching_factor` at `times`, each with a `_lower` and an `_upper` end.

        The branching factor is the mean offspring if the rate stayed as it is then, under the
        observed marks and with nobody used up. `times` are numbers, durations or dates on the clock
        of `cascade`, and by default those at which a rate changes. Past the observation a rhythm
        goes on, and any other rate keeps its last value. A `_median` is the posterior's, where
        the intervals are too.
        """
        import pandas as pd

        self.estimated_params()
        check_level(level)
        position = range(len(self.cascades))[cascade]
        if times is None:
            moments = usual_times(self._fits, position)
        else:
            moments = np.asarray(self._as_numbers(times, position), dtype=float).ravel()
        if not ((moments >= 0) & (moments < math.inf)).all():
            raise InputError("the rates are defined for finite `times` from 0 on")
        rates = rates_at(self._fits, self._uncertainty, moments, level, position)
        table = pd.DataFrame({"time": moments, **rates})
        one = self.cascades[position]
        return table if one.origin is None else table.assign(date=dates_at(one, moments))

    def parents(self) -> "pd.DataFrame":
        """A row for each event, with its likeliest cause and its expected offspring.

        `parent` is that cause's position in the cascade, or -1 if no parent is likelier than any
        one event, and `probability` is its chance. `spontaneous` is the chance of no parent.
        `children` and `descendants` are expected numbers among the observed events.
        """
        from hawkesn.fitting.attributed import parents_table

        seed = self._fits.problem.options.seed
        return parents_table(self._fits.observation, self.estimated_params(), self.resolution, seed)

    def influence(self) -> "pd.DataFrame":
        """A row for each user, ranked by the sum of their events' expected `descendants`.

        Those include the user's own later events, and an event counts once for each ancestor.
        """
        from hawkesn.attribution.tables import require_users, users_table

        require_users(self.cascades)
        return users_table(self.parents())

    def expected_size(self, followers: float | None = None) -> float:
        """The mean final size of a new cascade from one post; infinite if it can grow for ever.

        Retweeters have the observed marks, and the post has `followers` (by default, like a
        retweeter). It is exact for an infinite population, and else a seeded simulation.
        """
        return expected_size(self._source(), followers)

    def estimated_params(self) -> dict[str, float]:
        """`params`, or an error that says why there are none."""
        if math.isnan(self._fits.model.mean_scale(self.params)):
            raise InputError(f"this fit of {self.model} has no estimates: it ended {self.status}")
        return self.params

    def to_frame(self, level: float = 0.95) -> "pd.DataFrame":
        """A row for each parameter: its maximum-likelihood `estimate`, standard error and interval.

        `median` is the posterior's, where the interval is too.
        """
        import pandas as pd

        rows = parameter_rows(self._fits, self._uncertainty, level)
        return pd.DataFrame(rows).set_index("parameter")

    def summary(self, level: float = 0.95) -> str:
        """The fit in a few lines of text."""
        return summarise(self._fits, self._uncertainty, level, self.advice)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the fit and its data as JSON, for `hawkesn.load_fit`."""
        storage.save(self._fits, path)

    def _advice_by_code(self) -> dict[str, str]:
        if self._advice is None:
            self._advice = advice_of(diagnose(self._fits))
        return self._advice

    def _as_numbers(self, times: ArrayLike, position: int) -> ArrayLike:
        """Durations and dates, on the clock of one cascade."""
        if np.asarray(times).dtype.kind in "iuf":
            return times
        one = self.cascades.take([position])
        each = [times] if np.ndim(times) == 0 else times
        numbers = [times_on(one, time, "times")[0] for time in each]  # type: ignore[union-attr]
        return np.reshape(numbers, np.shape(times))

    def _source(self) -> Source:
        """What a simulation takes from the fit."""
        return Source.of(self._fits.observation, self.estimated_params(), self.resolution)


def fitted(data: Cascades, model: str, options: Options) -> Fit:
    """The joint fit of `data`, with its warnings."""
    problem = Problem.of(data, model, options, joint=True)
    problem.likelihood.require_within_limit(problem.observation)
    result = Fit._of(solve_one(problem))
    if not is_quiet():
        warn(result._advice_by_code())
    return result


def load_fit(path: str | PathLike[str]) -> Fit:
    """The fit that `Fit.save` wrote. No file is run, so register any added kernel first."""
    return Fit._of(storage.load(path))


def fits_of(fit: Fit) -> Fits:
    """The inside of a fit, for the parts of the package that take one."""
    return fit._fits


def uncertainty_of(fit: Fit) -> Uncertainty:
    return fit._uncertainty
