"""What is to be fitted: a model, its observation, and which cascades share parameters."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from hawkesn.cascade import Cascades, offsets_of
from hawkesn.errors import InputError
from hawkesn.fitting.edges import candidate_edges, given_edges
from hawkesn.fitting.options import Options
from hawkesn.fitting.rounding.bins import observe_rounded, resolution_of
from hawkesn.io.given import Data, cascades_of
from hawkesn.likelihood.base import Likelihood
from hawkesn.likelihood.choice import likelihood_type
from hawkesn.likelihood.observation import Observation
from hawkesn.model import Model
from hawkesn.numerics.arrays import Ints
from hawkesn.parameters.constraints import covered
from hawkesn.parameters.space import Spaces
from hawkesn.variation.choices import Observed, bases_for, require_observed

# The name in the row of a joint fit.
ALL = "all"


@dataclass(frozen=True)
class Problem:
    """`data` are the cascades as given, and `observation` has them cut at `options.until`.

    The cascades `groups[i]:groups[i + 1]` share their parameters. Where a batch was split,
    `source` holds the data of all its parts. `labels` name the groups, if the user made them.
    """

    data: Cascades
    observation: Observation
    groups: Ints
    options: Options
    source: Cascades
    joint: bool = True
    labels: np.ndarray | None = None
    taken: Ints | None = None

    @staticmethod
    def of(data: Cascades, model: str | Model, options: Options, *, joint: bool) -> "Problem":
        if not isinstance(model, Model):
            model = options.model(model, data)
        if options.edges is not None and model.edges is None:
            raise InputError(f"`edges` are the bins of STEP, and {model.name} has none")
        resolution = resolution_of(data, options.resolution)
        observation = observe_rounded(data, model, options.until, resolution, joint=joint)
        if (options.vary and not model.varies) or model.edges == ():
            observation = _with_simplest(observation, options, resolution)
        groups = observation.jointly if joint else observation.each
        problem = Problem(data, observation, groups, options.under_names_of(model), data, joint)
        if model.method == "filter" and options.method is None and problem.loads.max() > 1:
            stand_in = observation.under(replace(observation.model, method="hawkesn"))
            problem = replace(problem, observation=stand_in)
        # A fault in the options shows now, and not once for each cascade.
        assert problem.spaces is not None
        if joint and model.type_count > 1:
            _require_events(problem)
        return problem

    @staticmethod
    def of_each_model(
        data: Cascades, names: Sequence[str], options: Options, *, joint: bool
    ) -> list["Problem"]:
        shares = options.shared_among([options.model(name, data) for name in names])
        pairs = zip(names, shares, strict=True)
        return [Problem.of(data, name, own, joint=joint) for name, own in pairs]

    def __len__(self) -> int:
        return len(self.groups) - 1

    @property
    def model(self) -> Model:
        return self.observation.model

    @property
    def likelihood(self) -> type[Likelihood]:
        return likelihood_type(self.observation)

    @cached_property
    def resolution(self) -> float:
        return resolution_of(self.source, self.options.resolution)

    @cached_property
    def spaces(self) -> Spaces:
        return self.likelihood.spaces(self.observation, self.groups, self.options.constraints)

    @cached_property
    def fixed(self) -> dict[str, float]:
        """By each parameter's own name."""
        return covered(self.model, self.options.fixed) if self.options.fixed else {}

    @cached_property
    def free(self) -> list[str]:
        fixed = self.fixed
        return [name for name in self.model.parameter_names() if name not in fixed]

    @property
    def free_links(self) -> int:
        """How many of the weights that multiply the kernel are to be fitted."""
        return len(set(self.model.scale_names) - self.fixed.keys())

    @property
    def key(self) -> str:
        """What a table calls a row."""
        return "cascade" if self.labels is None else "group"

    @property
    def names(self) -> np.ndarray:
        if self.labels is not None:
            return self.labels
        return np.array([ALL], dtype=object) if self.joint else self.data.names

    @property
    def positions(self) -> Ints:
        """Those of the groups in the whole batch."""
        return np.arange(len(self)) if self.taken is None else self.taken

    @property
    def members(self) -> Ints:
        """The number of cascades in each group."""
        return self.groups[1:] - self.groups[:-1]

    @property
    def events(self) -> Ints:
        """The number of observed events in each group."""
        edges = self.observation.cascades.offsets[self.groups]
        return edges[1:] - edges[:-1]

    @property
    def loads(self) -> np.ndarray:
        """Each group's share of the limit on size."""
        return self.total(self.likelihood.load(self.observation))

    def under(self, model: Model) -> "Problem":
        return replace(self, observation=self.observation.under(model))

    def total(self, values: np.ndarray) -> np.ndarray:
        """Each group's sum of values, of which there is one for each cascade."""
        return np.add.reduceat(values, self.groups[:-1])

    def largest(self, values: np.ndarray) -> np.ndarray:
        return np.maximum.reduceat(values, self.groups[:-1])

    def take(self, groups: Ints) -> "Problem":
        """Some of the groups, in rising order."""
        if len(groups) == len(self):
            return self
        members = self.members[groups]
        own_groups = offsets_of(members)
        cascades = np.arange(own_groups[-1]) + np.repeat(
            self.groups[groups] - own_groups[:-1], members
        )
        return replace(
            self,
            data=self.data.take(cascades),
            observation=self.observation.take(cascades),
            groups=own_groups,
            options=self.options.take(groups),
            labels=None if self.labels is None else self.labels[groups],
            taken=self.positions[groups],
        )


def candidates(
    observation: Observation, options: Options, resolution: float
) -> dict[str, list[Any]]:
    """What a fit chooses among, by its field in the model: STEP's bins, and each rate's basis.

    The simplest comes first, and each has any weight that a constraint names.
    """
    model = observation.model
    observed = Observed(observation.cascades, observation.ends, resolution)
    found: dict[str, list[Any]] = {
        field: bases_for(variation, observed) for field, variation in options.variations.items()
    }
    if options.edges is not None:
        found["kernel"] = [given_edges(options.edges, observation.cascades.unit)]
    elif model.edges is not None:
        found["kernel"] = candidate_edges(observation, resolution)
    if not (named := {name for name in options.constraints.names if str(name).endswith("]")}):
        return found
    for field, own in found.items():
        having = [len(named & set(replace(model, **{field: one}).weight_names)) for one in own]
        found[field] = [one for one, count in zip(own, having, strict=True) if count == max(having)]
    return found


def _with_simplest(observation: Observation, options: Options, resolution: float) -> Observation:
    found = candidates(observation, options, resolution)
    model = replace(observation.model, **{field: own[0] for field, own in found.items()})
    for basis in filter(None, (model.scale_basis, model.background_basis)):
        require_observed(basis, Observed(observation.cascades, observation.ends, resolution))
    return observation.under(model)


def _require_events(problem: Problem) -> None:
    if (events := int(problem.events.sum())) < problem.free_links:
        raise InputError(
            f"{events:,} events are too few for {problem.model.type_count} types, whose links have "
            f"{problem.free_links:,} weights: merge types, hold links at zero with `fixed`, or fit "
            "more cascades jointly"
        )


def data_of(cascades: Data, options: Options) -> Cascades:
    """What a user gave to be fitted, as `Cascades`."""
    if options.sir and options.method is None and isinstance(cascades, list | tuple):
        lacking = {getattr(outbreak, "recoveries", None) is None for outbreak in cascades}
        if len(lacking) > 1:
            raise InputError(
                "only some of the outbreaks have recoveries: fit the two kinds apart, or ignore "
                'the recoveries with `method="exact"` or `method="filter"`'
            )
    return cascades_of(cascades)
