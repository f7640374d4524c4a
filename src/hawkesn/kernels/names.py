"""The names that a shape parameter cannot have, because another value would take its place."""

from collections.abc import Mapping

from hawkesn.errors import InputError
from hawkesn.kernels.contract import Kernel

_MODEL_PARAMETERS = {"kappa", "beta", "rho", "N", "mu"}
_ARGUMENTS = {"self", "t"}
# These stand beside the parameters in a table of fits.
_COLUMNS = {
    *("cascade", "model", "method", "events", "until", "loglik", "aic", "bic"),
    *("branching_factor", "branching_factor_seen", "status", "on_bound", "advice"),
    *("group", "cascades", "difference"),
    # As a terminal shows them.
    *("branching", "by_paper_law", "R0"),
}
_SUMMARIES = {"se", "lower", "upper", "median"}


def check_parameter_names(kernel: Kernel) -> None:
    """Refuse a name, the kernel's own or SIR's, that is ambiguous in a call or in a table."""
    _check_sir_names(kernel)
    own = list(kernel.parameters)
    in_sir = [kernel.sir_names[name] for name in own if name in kernel.sir_names]
    for name in own:
        if not isinstance(name, str):
            raise _refusal(kernel, name, "it must be a text")
        if name in _ARGUMENTS:
            raise _refusal(kernel, name, "it is taken by an argument of shape(self, t, ...)")
    summarised = {*own, *in_sir, *_MODEL_PARAMETERS, *_COLUMNS}
    for name in (*own, *in_sir):
        stem, _, ending = name.rpartition("_")
        if name in _MODEL_PARAMETERS:
            raise _refusal(kernel, name, "it is taken by another parameter of its models")
        if name in _COLUMNS:
            raise _refusal(kernel, name, "it is taken by a column in tables of fits")
        if ending in _SUMMARIES and stem in summarised:
            raise _refusal(kernel, name, f"it is taken by a column that describes {stem}")


def _check_sir_names(kernel: Kernel) -> None:
    renamed = kernel.sir_names
    if not isinstance(renamed, Mapping) or not all(isinstance(n, str) for n in renamed.values()):
        raise InputError(f"{kernel.name}.sir_names must map a parameter's name to its name in SIR")
    if common := _MODEL_PARAMETERS & set(renamed):
        raise InputError(
            f"{kernel.name}.sir_names cannot rename {min(common)}: all models share it"
        )
    # Parameters are accepted under either name, so no name may mean two of them.
    meanings = {name: name for name in kernel.parameters}
    for own, name in renamed.items():
        if meanings.setdefault(name, own) != own:
            raise _refusal(kernel, name, f"by sir_names, it means both {meanings[name]} and {own}")


def _refusal(kernel: Kernel, name: object, cause: str) -> InputError:
    return InputError(f"{kernel.name} cannot call a shape parameter {name!r}: {cause}")
