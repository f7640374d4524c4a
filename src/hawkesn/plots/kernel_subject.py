"""The kernel that a plot is of: a fit's, or that of a model's name and its parameters."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hawkesn.errors import InputError
from hawkesn.links import link_curve, with_named_types
from hawkesn.model import Model, Params, parse_model
from hawkesn.numerics.arrays import Floats
from hawkesn.plots.subjects import is_fit, model_title

if TYPE_CHECKING:
    from hawkesn.fitting.result import Fit

# The positions of the parent's type and the child's. None is all offspring, of the mean parent.
Link = tuple[int, int] | None


class Subject(NamedTuple):
    model: Model
    params: Params
    fit: "Fit | None" = None

    @property
    def unit(self) -> str | None:
        return self.fit.unit if self.fit else None

    @property
    def title(self) -> str:
        model = self.model
        name = model_title(model) + " at the least magnitude" * model.on_magnitudes
        if model.types:
            name += f" with {len(model.types)} types"
        params = model.averaged(self.params) if model.varies else self.params
        shown = [key for key in [model.scale, *model.shape] if key in params and "," not in key]
        values = ", ".join(f"{key} = {params[key]:.3g}" for key in shown)
        mean = "mean " * bool(model.scale_basis and not model.types)
        return f"{name}: {mean}{values}" if values else name

    def phi(self, lags: Floats, link: Link = None) -> Floats:
        model, params = self.model, self.params
        if link is not None:
            return link_curve(model, params, *link).phi(lags)
        if not model.pairs:
            return model.curve(params).phi(lags)
        links = np.ndindex(model.type_count, model.type_count)
        heights = [link_curve(model, params, *one).phi(lags) for one in links]
        return np.sum(heights, axis=0) / model.type_count

    def bin_intervals(self, link: Link) -> Floats:
        """The ends of the 95% interval of STEP's height in each bin."""
        from hawkesn.fitting.result import uncertainty_of

        assert self.fit is not None and self.model.edges is not None
        widths = np.diff(self.model.edges)
        if not (uncertainty := uncertainty_of(self.fit)).has_intervals:
            return np.full((2, len(widths)), np.nan)
        posterior = uncertainty.posterior
        areas = self.model.scale_array(posterior.values)
        own = areas.sum(axis=1).mean(axis=0) if link is None else areas[link]
        return posterior.quantiles_of(own, [0.025, 0.975]) / widths


def subject_of(model: "str | Fit", params: Mapping[str, float] | None) -> Subject:
    if is_fit(model):
        from hawkesn.fitting.result import fits_of

        if params is not None:
            raise InputError("a fit has its own parameters: leave `params` out, and name `until`")
        return Subject(fits_of(model).model, model.estimated_params(), model)
    if not isinstance(model, str) or params is None:
        raise InputError("pass a fit, or a model's name and its parameters")
    parsed, params = with_named_types(parse_model(model), params)
    needed = {*parsed.scale_names, *parsed.shape}
    unused: Params = {name: 1.0 for name in parsed.parameter_names() if name not in needed}
    if parsed.types:
        return Subject(parsed, parsed.check(unused | params))
    return Subject(parsed, parsed.from_sir(unused | params))
