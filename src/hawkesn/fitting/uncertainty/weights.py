"""The normal approximation for a fit with any number of weights, some of which may be zero.

It is linear in the events that each weight explains: see `counts.py`. Given the other parameters,
the types are independent, so no matrix is larger than one type's.
"""

import math
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from hawkesn.fitting import status
from hawkesn.fitting.branching import Branching
from hawkesn.fitting.fits import Fits
from hawkesn.fitting.uncertainty.counts import are_pooled, drawn_counts, held_by_bounds
from hawkesn.fitting.uncertainty.curvature import Curvature, second_difference, with_missing
from hawkesn.likelihood.base import Likelihood
from hawkesn.likelihood.choice import stand_in_for
from hawkesn.links import owners_of, weight_blocks
from hawkesn.model import Columns, Params, rate_of
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.seeds import stream

# A step in a weight, in standard deviations of its count.
STEP = 0.05
# Up to this standard deviation in each other position, the likelihood is taken as quadratic.
_SHARP = 0.25
# More other parameters than this cannot be sampled. Their standard deviations are then cut at this.
_MOST_SAMPLED, _WIDEST = 6, 2.0
# The draws of rounded times over which the variance of the score is taken, and the most of them.
_SCORED_DRAWS, _MOST_SCORED_DRAWS = 24, 60
# The draws that give the branching factor's spread.
_FEW_DRAWS = 200


def curvature_of(
    fits: Fits, group: int = 0, *, rounding: bool = True
) -> "Curvature | WeightCurvature":
    kind = Curvature if fits.observation.is_plain else WeightCurvature
    return kind(fits, group, rounding=rounding)


@dataclass
class _Block:
    """The free weights of one type, by their `places` among all, and in counts of events."""

    places: Ints
    names: list[str]
    gradient: Floats  # where a bound holds them
    information: Floats
    covariance: Floats  # with the others held
    response: Floats  # to a step in each of the others


class WeightCurvature:
    """As `Curvature`. The others are the parameters, but for weights, inside their ranges."""

    def __init__(self, fits: Fits, group: int = 0, *, rounding: bool = True) -> None:
        self._fits = fits
        self._model = model = fits.model
        self.params = fits.params(group)
        self.space = fits.problem.spaces.of(group)
        self._on_bound = set(fits.on_bound(group))
        free = self.space.free() if fits.estimates.status[group] in status.USABLE else []
        weights = set(model.weight_names)
        self._all_others = [name for name in free if name not in weights]
        self._others = [name for name in self._all_others if name not in self._on_bound]
        self.spreads = dict.fromkeys(self._others, math.nan)
        self.branching_spread = math.nan
        self.unobserved: list[str] = []
        self._errors = dict.fromkeys(self.params, math.nan)
        self._covariance: Floats | None = None
        if free:
            self._likelihood = fits.likelihood(group)
            self._branching = Branching(fits.observation.group(fits.problem.groups, group))
            self._choose_steps(set(free))
            with np.errstate(all="ignore"):
                self._measure(rounding and fits.rounded is not None)

    @property
    def is_sharp(self) -> bool:
        """On the ridge of a free N the maximum can look sharp, and yet be far from the mass."""
        if self._covariance is None or len(self._all_others) > _MOST_SAMPLED:
            return self._covariance is not None
        if self.held or "branching_factor" in self._on_bound or "N" in map(rate_of, self._others):
            return False
        return all(spread < _SHARP for spread in self.spreads.values())

    @property
    def held(self) -> list[str]:
        """The free parameters, other than weights, that `draw` leaves as they are."""
        return [name for name in self._all_others if name not in self._others]

    def standard_errors(self) -> Params:
        return dict(self._errors)

    def draw(self, count: int, rng: np.random.Generator) -> tuple[dict[str, Floats], Floats]:
        """Sets of parameters, and their branching factors."""
        assert self._covariance is not None
        model = self._model

        def normal(covariance: Floats) -> Floats:
            half = rng.standard_normal((count // 2, len(covariance)))
            return np.vstack((half, -half)) @ np.linalg.cholesky(covariance).T

        shifts = normal(self._covariance)
        values = {name: np.full(len(shifts), value) for name, value in self.params.items()}
        for name, own in zip(self._others, (self._centre + shifts * self._steps).T, strict=True):
            positions = np.clip(own, *self.space.ends(name))
            moved = [self.space.scales[name].value(position) for position in positions]
            values[name] = np.clip(moved, self.space.low[name], self.space.high[name])
        weights = np.tile(self._weights[:, None], len(shifts))
        for block in self._blocks:
            places = block.places
            deviations = normal(block.covariance) + shifts @ block.response.T
            variances = self._variances(block, block.response)
            best = self._counts[places], block.gradient, block.information
            counts = drawn_counts(*best, variances, deviations, are_pooled(model, places))
            weights[places] = (counts / self._exposures[places]).T
        factors = self._factors(values)
        for name, own in zip(model.weight_names, weights * factors, strict=True):
            values[name] = np.clip(own, self.space.low[name], self.space.high[name])
        return values, self._branching.of(values)

    def _choose_steps(self, free: set[str]) -> None:
        model = self._model
        names = np.array(model.weight_names)
        stand_in = stand_in_for(self._likelihood.observation)
        self._exposures = stand_in.exposures(self.params) / self._fits.copies
        self._weights = np.array([self.params[name] for name in model.weight_names])
        self._counts = self._weights * self._exposures
        is_free = np.array([name in free for name in model.weight_names])
        self.unobserved = names[is_free & ~(self._exposures > 0)].tolist()
        self._is_moved = is_free & (self._exposures > 0)
        self._count_steps = STEP * np.sqrt(self._counts + 1)
        if model.pairs:
            # A link that explains no event has no shape to speak of.
            by_link = self._counts[: len(model.scale_names)].reshape(model.type_count**2, -1).sum(1)
            absent = dict(zip(model.shape, np.resize(by_link < 1, len(model.shape)), strict=True))
            self._others = [name for name in self._others if not absent.get(name)]
        self._centre = self.space.point(self.params, self._others)
        room = np.abs(self.space.box(self._others) - self._centre[:, None]).min(axis=1)
        self._steps = np.minimum(self._likelihood.difference_step, room / 3)
        self._offspring = self._branching.per_scale(_as_columns(self.params), self._branching.span)

    def _measure(self, rounding: bool) -> None:
        owners = owners_of(self._model, self._others)
        axes = np.eye(len(owners))
        information = np.zeros(axes.shape)
        centre = self._likelihood(self.params)
        for i, j in combinations_with_replacement(range(len(owners)), 2):
            if owners[i] == owners[j] or -1 in (owners[i], owners[j]):
                curving = second_difference(self._loglik_at, axes[i], axes[j], centre)
                information[i, j] = information[j, i] = -curving / self._fits.copies
        try:
            self._blocks = self._measure_blocks(owners)
            for block in self._blocks:
                information -= block.response.T @ block.information @ block.response
            if len(self._all_others) > _MOST_SAMPLED:
                information = _at_least(information, np.square(self._steps / _WIDEST))
            np.linalg.cholesky(information)
            covariance = np.linalg.inv(information).astype(float)
            if rounding:
                covariance = self._with_rounding(information)
        except np.linalg.LinAlgError:
            return
        parts = [covariance, *(block.covariance for block in self._blocks)]
        if all(np.isfinite(part).all() for part in parts):
            self._covariance = covariance
            self._by_delta_method(covariance)

    def _measure_blocks(self, owners: Ints) -> list[_Block]:
        names = self._model.weight_names
        blocks = []
        children = []
        for child, places in enumerate(weight_blocks(self._model)):
            if not len(places := places[self._is_moved[places]]):
                continue
            own = [names[place] for place in places]
            gradient, information = self._derivatives(self._likelihood, places, own, second=True)
            gradient = np.where([name in self._on_bound for name in own], gradient, 0.0)
            information = held_by_bounds(information, gradient, self._counts[places])
            np.linalg.cholesky(information)
            covariance = np.linalg.inv(information).astype(float)
            response = np.zeros((len(places), len(owners)))
            blocks.append(_Block(places, own, gradient, information, covariance, response))
            children.append(child)
        for j, axis in enumerate(np.eye(len(owners))):
            for way in (1, -1):
                at = self._at(way * axis)
                for child, block in zip(children, blocks, strict=True):
                    if owners[j] in (-1, child):
                        moved = self._derivatives(self._likelihood, block.places, block.names, at)
                        block.response[:, j] += way * block.covariance @ moved[0] / 2
        return blocks

    def _derivatives(
        self,
        likelihood: Likelihood,
        places: Ints,
        names: list[str],
        at: tuple[Params, Floats] | None = None,
        second: bool = False,
    ) -> tuple[Floats, Floats]:
        """In the counts of some weights, for one copy of the data."""
        params, factors = (self.params, 1.0) if at is None else (at[0], at[1][places])
        steps = self._count_steps[places]
        in_weights = factors * steps / self._exposures[places]
        gradient, information = likelihood.weight_derivatives(params, names, in_weights, second)
        copies = len(likelihood.observation.ends) / len(self._fits.observation.ends)
        return gradient / steps / copies, information / steps / steps[:, None] / copies

    def _with_rounding(self, information: Floats) -> Floats:
        """The others' covariance, and each block's, from the scores of further drawn times."""
        fits = self._fits
        assert fits.rounded is not None
        sampler = fits.rounded.sampler.copy()
        points = [self._at(axis)[0] for axis in np.eye(len(self._others))]
        largest = max((len(block.places) for block in self._blocks), default=0)
        of_others = []
        of_blocks = []
        for _ in range(min(_SCORED_DRAWS + largest, _MOST_SCORED_DRAWS)):
            likelihood = fits.problem.likelihood(sampler.redraw(self.params))
            centre = likelihood(self.params)
            own = [self._derivatives(likelihood, one.places, one.names)[0] for one in self._blocks]
            others = np.array([likelihood(point) - centre for point in points])
            for scores, block in zip(own, self._blocks, strict=True):
                others += scores @ block.response
            if np.isfinite(np.concatenate([others, *own])).all():
                of_others.append(others)
                of_blocks.append(own)
        for place, block in enumerate(self._blocks):
            scores = np.array([own[place] for own in of_blocks])
            block.covariance = with_missing(block.information, scores, fits.copies)
        if not self._others:
            return information
        return with_missing(information, np.array(of_others), fits.copies)

    def _by_delta_method(self, covariance: Floats) -> None:
        spreads = np.sqrt(covariance.diagonal()) * self._steps
        self.spreads = dict(zip(self._others, spreads.tolist(), strict=True))
        errors = {
            name: spread * abs(self.space.scales[name].derivative(self.params[name]))
            for name, spread in self.spreads.items()
        }
        following = np.zeros((len(self._counts), len(covariance)))
        for j, axis in enumerate(np.eye(len(covariance))):
            following[:, j] = self._counts * (self._at(axis)[1] - self._at(-axis)[1]) / 2
        for block in self._blocks:
            variances = self._variances(block, block.response + following[block.places])
            own = np.sqrt(variances) / self._exposures[block.places]
            errors |= zip(block.names, own.tolist(), strict=True)
        self._errors |= {name: errors[name] for name in errors if name not in self._on_bound}
        drawn = self.draw(_FEW_DRAWS, stream(0, "spread"))[1]
        self.branching_spread = float(drawn.std() / self._branching.of(_as_columns(self.params))[0])

    def _variances(self, block: _Block, response: Floats) -> Floats:
        assert self._covariance is not None
        return block.covariance.diagonal() + ((response @ self._covariance) * response).sum(axis=1)

    def _loglik_at(self, shift: Floats) -> float:
        return self._likelihood(self._at(shift)[0])

    def _at(self, shift: Floats) -> tuple[Params, Floats]:
        """The parameters some steps away in the others, and the factor on each weight there."""
        params = self.space.moved(self.params, self._others, self._centre + shift * self._steps)
        factors = self._factors(_as_columns({name: params[name] for name in self._shape_names}))[
            :, 0
        ]
        moved = (self._weights * factors).tolist()
        return params | dict(zip(self._model.weight_names, moved, strict=True)), factors

    @property
    def _shape_names(self) -> list[str]:
        model = self._model
        return [model.weight_names[0], *model.shape, *[model.mark_name] * model.marked]

    def _factors(self, values: Columns) -> Floats:
        """A free scale follows the shape at a fixed count of offspring, as they trade steeply."""
        model = self._model
        ratios = self._offspring / self._branching.per_scale(values, self._branching.span)
        count = ratios.shape[-1]
        by_link = np.broadcast_to(ratios, (model.type_count, model.type_count, count))
        factors = np.ones((len(self._weights), count))
        each = len(model.scale_names) // model.type_count**2
        factors[: len(model.scale_names)] = np.repeat(by_link.reshape(-1, count), each, axis=0)
        factors[~self._is_moved] = 1.0
        return factors


def _at_least(information: Floats, least: Floats) -> Floats:
    """With no less curvature than `least` gives, in any direction."""
    roots = np.sqrt(least)
    values, axes = np.linalg.eigh(information / roots / roots[:, None])
    return (axes * np.maximum(values, 1.0)) @ axes.T * roots * roots[:, None]


def _as_columns(params: Params) -> dict[str, Floats]:
    return {name: np.array([value]) for name, value in params.items()}
