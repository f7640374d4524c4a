"""A model's parameters by type: the link from a parent's type to a child's, and each type's own.

A model without types has one type, and one link. `params` may hold a number for each name, or an
array of draws; the draws are then the last axis of the result.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np

from hawkesn.cascade import Cascade, Cascades
from hawkesn.cascade.many import numbered_types
from hawkesn.errors import InputError
from hawkesn.kernels import Curve
from hawkesn.model import Columns, Model, Params, rate_of
from hawkesn.numerics.arrays import Floats, Ints

MOST_TYPES = 200
# A name with one index, such as kappa[a,b].
_INDEXED = re.compile(r"(\w+)\[((?:(?!\]\[).)*)\]")


def types_in(events: Cascade | Cascades) -> dict[str, Any]:
    """Each type's name in a model, and its label as given. Numbers sort by their value."""
    if events.types is None:
        raise InputError(
            "`by_type` needs each event's type, and there is none: give `types` to each Cascade, "
            'or name their column with `columns={"type": "NAME"}`'
        )
    named: dict[str, Any] = {}
    for label in numbered_types(events)[0]:
        if (name := _type_name(label)) is None:
            raise InputError("`by_type` needs each event's type, and some have none")
        named.setdefault(name, label)
    if len(named) > MOST_TYPES:
        raise InputError(
            f"there are {len(named):,} types, and `by_type` takes at most {MOST_TYPES}: merge the "
            "rare ones"
        )
    try:
        return {name: named[name] for name in sorted(named, key=float)}
    except ValueError:
        return dict(sorted(named.items()))


def type_codes(model: Model, events: Cascade | Cascades) -> Ints:
    """Each event's type, as a position among the model's; zeros if that has none."""
    if not model.types:
        return np.zeros(len(events.times), np.int64)
    if events.types is None:
        raise InputError(f"this model has the types {', '.join(model.types)}, and the events none")
    labels, numbers = numbered_types(events)
    positions = {name: position for position, name in enumerate(model.types)}
    if unknown := [label for label in labels if _type_name(label) not in positions]:
        raise InputError(f"the model has no type {unknown[0]!r}; it has {', '.join(model.types)}")
    return np.array([positions[_type_name(label) or ""] for label in labels])[numbers]


def _type_name(label: Any) -> str | None:
    """A column of whole numbers may have become floats on its way."""
    if isinstance(label, float):
        return None if math.isnan(label) else str(int(label) if label.is_integer() else label)
    return None if label is None or str(label) in ("", "<NA>") else str(label)


def with_named_types(model: Model, params: Mapping[str, float]) -> tuple[Model, Params]:
    """The model with the types that names such as `kappa[a,b]` show, and its `params`, unchecked.

    The types are in the order of their first mention. A link or a mu that is left out is zero.
    """
    indexed = [match.groups() for name in params if (match := _INDEXED.fullmatch(str(name)))]
    linked = {rate for rate, index in indexed if "," in index}
    if "beta" in linked:
        raise InputError("SIR takes no types: give each link as a kappa, such as kappa[a,b]")
    if "kappa" not in linked:
        return model, dict(params)
    mentioned: list[str] = []
    for rate, index in indexed:
        if rate in ("mu", "N") or index.count(",") == 1:
            mentioned += [index] if rate in ("mu", "N") else index.split(",")
        elif index == ",".join([half := index[: len(index) // 2]] * 2):
            # A type with a comma in its name shows in its link to itself.
            mentioned.append(half)
    types = tuple(dict.fromkeys(mentioned))
    if len(set(map(str.strip, types)) - {""}) < len(types):
        raise InputError("write each link with two types and no space, such as kappa[a,b]")
    if len(types) > MOST_TYPES:
        raise InputError(f"there are {len(types):,} types, and a model takes at most {MOST_TYPES}")
    pairs = not linked.isdisjoint(model.kernel.parameters)
    background = model.background or "mu" in map(rate_of, params)
    typed = replace(model, types=types, pairs=pairs, background=background)
    filled = dict.fromkeys(typed.weight_names, 0.0) | dict(params)
    # The shape of a link of zero does not matter.
    idle = {
        name: value
        for name, value in typed.typical_shape().items()
        if pairs and filled[name.replace(rate_of(name), "kappa", 1)] == 0
    }
    return typed, idle | filled


def weight_blocks(model: Model) -> Ints:
    """A row for each type: where the weights of its intensity stand in `weight_names`."""
    count = model.type_count
    scales = np.arange(len(model.scale_names)).reshape(count, count, -1).swapaxes(0, 1)
    backgrounds = len(model.scale_names) + np.arange(len(model.background_names))
    return np.hstack(
        (scales.reshape(count, -1), backgrounds.reshape(count, len(backgrounds) // count))
    )


def owners_of(model: Model, names: Sequence[str]) -> Ints:
    """For N or a shape parameter, the one type whose intensity it enters; -1 if it enters all."""
    owners = dict(zip(model.population_names, range(model.type_count), strict=False))
    if model.pairs:
        owners |= zip(model.shape, cycle(range(model.type_count)))
    return np.array([owners.get(name, -1) for name in names], dtype=np.int64)


def link_curve(model: Model, params: Mapping[str, float], parent: int, child: int) -> Curve:
    """phi from one type to another, by their positions; if kappa varies, at its mean."""
    single, own = model.link(params, parent, child)
    return single.curve(own)


def shapes_of(model: Model, params: Mapping[str, Any]) -> list[tuple[Model, Mapping[str, Any]]]:
    """A model of one shape, with its parameters, for each shape: with `pairs`, link by link."""
    if not model.pairs:
        return [(model, params)]
    types = range(model.type_count)
    return [model.link(params, parent, child) for parent in types for child in types]


def link_levels(model: Model, params: Mapping[str, Any]) -> tuple[Floats, Floats]:
    """kappa by cell, parent and child, and mu by cell and type. A constant rate has one cell."""
    scales = model.link_scales(params)[None]
    if basis := model.scale_basis:
        scales = np.tensordot(basis.heights, model.scale_array(params), (1, 2))
    backgrounds = model.background_array(params)
    heights = model.background_basis.heights if model.background_basis else np.ones((1, 1))
    return scales, np.tensordot(heights, backgrounds, (1, 1))


def populations(model: Model, params: Mapping[str, Any]) -> Floats:
    """N for each type."""
    if model.finite:
        return np.array([params[name] for name in model.population_names], dtype=float)
    return np.full(model.type_count, math.inf)


def unit_areas(model: Model, params: Columns, lag: float = math.inf) -> Floats:
    """The area of each link's kernel up to `lag`, at a kappa or beta of 1; STEP's whole area.

    Where the links share one shape, the first two axes have the length 1.
    """
    count = len(next(iter(params.values())))
    if model.edges is not None:
        return np.ones((1, 1, count))
    single = model.single.constant
    links = range(model.type_count if model.pairs else 1)

    def areas(parent: int, child: int) -> Floats:
        names = model.link_names(parent, child)
        unit = {name: params[names[name]] for name in single.shape} | {single.scale: np.ones(count)}
        whole = single.tabulate("integral", np.array([lag]), unit)[:, 0]
        return whole * np.exp(single.log_kappas(unit))

    return np.array([[areas(parent, child) for child in links] for parent in links])


def times_scales(scales: Floats, factors: Floats) -> Floats:
    """A link of zero has no offspring, even if its kernel's area is infinite."""
    with np.errstate(invalid="ignore"):
        return np.where(scales == 0, 0.0, scales * factors)


def spectral_radius(matrices: Floats) -> Floats:
    """For each draw. It is the factor by which each generation grows, in the long run."""
    if len(matrices) == 1:
        return matrices[0, 0]
    stacked = np.moveaxis(matrices, -1, 0)
    radii = stacked.max(axis=(1, 2))
    finite = np.isfinite(radii)
    radii[finite] = np.maximum(np.linalg.eigvals(stacked[finite]).real.max(axis=1), 0.0)
    return radii
