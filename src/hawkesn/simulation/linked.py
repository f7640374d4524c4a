"""A model with types, or STEP, as the engine takes it: each link with its rate and its clock."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hawkesn.cascade import Cascade
from hawkesn.links import link_levels, populations
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.parameters.space import row_of
from hawkesn.simulation.clocks import (
    closed_form_clocks,
    constant_clock,
    offspring_clock,
    step_clocks,
)
from hawkesn.simulation.competing import Links, Outgoing
from hawkesn.simulation.engine import FACTOR, MARK_POWER, MU, POPULATION, TYPE, Setting
from hawkesn.simulation.schedules import Origin, schedule_of

_NO_CLOCKS = np.empty(0), np.empty(0, np.int64)


class Linked(NamedTuple):
    """With the clock that the links have in common, and the one row of a run's numbers."""

    links: Links
    clock: Floats
    numbers: Floats


def has_links(model: Model) -> bool:
    return bool(model.types) or model.edges is not None


def used_up(model: Model, setting: Setting, history: Cascade | None) -> Floats:
    """How many of each type's population the history holds."""
    if history is None:
        return np.zeros(model.type_count)
    types = setting.history[TYPE].astype(np.int64)
    local = types if history.imported is None else types[~history.imported[: len(types)]]
    return np.bincount(local, minlength=model.type_count).astype(float)


def linked(
    model: Model,
    params: Mapping[str, float],
    setting: Setting,
    origin: Origin,
    used: Floats,
    mark_spans: Ints | None,
    first_types: Ints | None = None,
) -> Linked:
    """Without `mark_spans` all types draw from the whole pool, and by default the first starts."""
    count, window = model.type_count, (origin, setting.since, setting.until)
    scales, backgrounds = link_levels(model, params)
    kappas, of_kappas = schedule_of(model.scale_basis, scales.reshape(len(scales), -1), *window)
    mus, of_mus = schedule_of(model.background_basis, backgrounds, *window)
    clock = steady = constant_clock(1.0)
    if model.pairs or model.edges is not None:
        each = _clocks_of_links(model, params, setting.until)
        own_clocks = np.concatenate(each), np.cumsum([0, *map(len, each)])
    else:
        clock, own_clocks = offspring_clock(model.unit_curve(params), setting.until), _NO_CLOCKS
    links = Links(
        offspring=Outgoing(kappas.reshape(count, count), of_kappas, *own_clocks),
        background=Outgoing(mus[None], of_mus, *_NO_CLOCKS),
        steady=steady,
        populations=populations(model, params),
        used=used,
        mark_spans=np.tile([0, len(setting.pool)], (count, 1))
        if mark_spans is None
        else mark_spans,
        first_types=np.zeros(1, np.int64) if first_types is None else first_types,
    )
    numbers = np.zeros((1, 5))
    numbers[0, [MARK_POWER, MU]] = model.mark_power(params), mus.sum()
    numbers[0, [POPULATION, FACTOR]] = math.inf, 1.0
    return Linked(links, clock, numbers)


def _clocks_of_links(model: Model, params: Mapping[str, float], until: float) -> list[Floats]:
    """At a kappa of 1, by the parent's type and then the child's."""
    links = model.type_count**2
    if model.edges is not None:
        return list(step_clocks(model.edges, model.scale_array(params).reshape(links, -1)))
    values = np.reshape([params[name] for name in model.shape], (-1, links))
    shapes = dict(zip(model.kernel.parameters, values, strict=True))
    if model.kernel.form is not None:
        return list(closed_form_clocks(model.kernel, shapes | {"kappa": np.ones(links)}))
    curves = (model.single.unit_curve(row_of(shapes, link)) for link in range(links))
    return [offspring_clock(curve, until) for curve in curves]
