"""Checking that every model in a run's config exists.

Every job imports `config.py`. With this check in it, an edit to a kernel would rerun them all.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from hawkesn.errors import InputError
from hawkesn.kernels import load_kernels
from hawkesn.model import Model, parse_model
from hawkesn.study.run.config import bad_config

_TESTS = ("ks_distance", "ks_pass", "ed_pass", "lb_pass")
# These stand beside the parameters in the workflow's fits, though not in the library's.
COLUMNS = {
    *("dataset", "window", "size", "duration", "holdout", "holdout_told", "holdout_averaged"),
    *_TESTS,
    *(f"{test}_spread" for test in _TESTS),
}


def check_models(config: Mapping[str, Any]) -> None:
    """Load the config's kernel files, and refuse the first model that is still unknown."""
    for path in config["kernels"]:
        with _at("kernels"):
            load_kernels(path)
    for key, names in _named_models(config).items():
        with _at(key):
            for name in names:
                _check_columns(parse_model(name))


def _check_columns(model: Model) -> None:
    if taken := COLUMNS & set(model.shape):
        raise InputError(
            f"{model.name} has a parameter {min(taken)!r}, which is a column of the workflow's "
            "fits: rename it"
        )


def _named_models(config: Mapping[str, Any]) -> dict[str, list[str]]:
    named = {
        "fit.models": config["fit"]["models"],
        "best_fit.pairs": [name for pair in config["best_fit"]["pairs"] for name in pair],
        "bots.pair": config["bots"]["pair"],
    }
    for name, entry in config["datasets"].items():
        simulated = entry.get("simulate", {}).get("models", {})
        named[f"datasets.{name}.more_models"] = entry.get("more_models", [])
        named[f"datasets.{name}.simulate.models"] = list(simulated)
    return named


@contextmanager
def _at(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise bad_config(key, str(error)) from None
