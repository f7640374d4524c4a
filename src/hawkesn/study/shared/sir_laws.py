"""The two recovery laws of the paper's simulation studies."""

from typing import NamedTuple


class Law(NamedTuple):
    model: str
    # The SIR parameter that sets the pace of recovery.
    pace: str
    # The methods of `fit_sir` that work on its infection times alone.
    methods: tuple[str, ...]


LAWS = {
    "exponential": Law("EXPN", "gamma", ("hawkesn", "exact")),
    "power_law": Law("PLN", "theta", ("hawkesn", "filter")),
}


def grid_name(law: str) -> str:
    return f"{law.replace('_', '-')} grid"
