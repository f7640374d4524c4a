"""Which likelihood a model has, and which of SIR's suits the data."""

from dataclasses import replace

from hawkesn.cascade import Cascades
from hawkesn.cascade.many import has_counted_recoveries
from hawkesn.errors import InputError
from hawkesn.kernels.forms import Exponential
from hawkesn.likelihood.base import Likelihood
from hawkesn.likelihood.hawkes.likelihood import HawkesAsSIR, HawkesLikelihood
from hawkesn.likelihood.linear.likelihood import LinearLikelihood
from hawkesn.likelihood.observation import Observation
from hawkesn.likelihood.sir.exact import ExactLikelihood, has_exact_likelihood
from hawkesn.likelihood.sir.filter.likelihood import FilterLikelihood
from hawkesn.likelihood.sir.observed import ObservedLikelihood
from hawkesn.model import Model

SIR_METHODS: dict[str, type[Likelihood]] = {
    "observed": ObservedLikelihood,
    "exact": ExactLikelihood,
    "filter": FilterLikelihood,
    "hawkesn": HawkesAsSIR,
}


def likelihood_type(observation: Observation) -> type[Likelihood]:
    model = observation.model
    if not model.has_recoveries and not observation.is_plain:
        return LinearLikelihood
    return HawkesLikelihood if model.method is None else SIR_METHODS[model.method]


def likelihood_of(observation: Observation) -> Likelihood:
    return likelihood_type(observation)(observation)


def stand_in_for(observation: Observation) -> LinearLikelihood:
    """Hawkes's likelihood under the model's own names, which for SIR is near and cheap."""
    model = observation.model
    return LinearLikelihood(observation.under(replace(model, method=model.method and "hawkesn")))


def sir_twin(model: Model, outbreaks: Cascades, method: str | None = None) -> Model:
    """`model` as SIR under `method`: by default the first of `SIR_METHODS` that applies."""
    if model.on_magnitudes or model.edges is not None:
        raise InputError(f"{model.kernel.name} has no SIR twin: leave out `sir`")
    if model.types:
        raise InputError("`by_type` is not built for SIR: leave out `sir`, which gives HawkesN")
    if method is None:
        return replace(model, method=_default_method(model, outbreaks))
    if method not in SIR_METHODS:
        raise InputError(f"unknown method {method!r}; the known ones are {', '.join(SIR_METHODS)}")
    if method == "exact" and not has_exact_likelihood(model):
        raise InputError(
            "the exact likelihood needs exponential recovery, no marks and no background rate, and "
            f'this {model.name} is not such a model: use `method="filter"`'
        )
    if method == "observed" and outbreaks.recoveries is None:
        raise InputError('`method="observed"` needs the recoveries of every outbreak')
    if method == "observed" and _needs_periods(model, outbreaks):
        raise InputError(
            f"counts do not say who recovered, which {model.name} would have to know: use EXPN, or "
            "leave out `method` to fit the infections alone"
        )
    return replace(model, method=method)


def _needs_periods(model: Model, outbreaks: Cascades) -> bool:
    """Only under exponential recovery is it all the same who recovered."""
    return has_counted_recoveries(outbreaks) and not isinstance(model.kernel.form, Exponential)


def anyone_recovers(model: Model) -> bool:
    return bool(model.unit_curve(model.typical_shape()).survival(1e30) < 1)


def _default_method(model: Model, outbreaks: Cascades) -> str:
    # In SI nobody recovers, so the HawkesN likelihood is the true one.
    if not anyone_recovers(model):
        return "hawkesn"
    if outbreaks.recoveries is not None and not _needs_periods(model, outbreaks):
        return "observed"
    return "exact" if has_exact_likelihood(model) else "filter"
