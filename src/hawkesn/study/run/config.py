"""Checking a run's config before any job starts, with errors that name the key."""

import re
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

from jsonschema import ValidationError

from hawkesn.errors import InputError


def check(config: dict[str, Any], schema: str, validate: Callable[..., None]) -> None:
    """Run a validator of `config` against a schema, and reword its error."""
    try:
        validate(config, schema)
    except Exception as error:
        cause = error.__context__
        if not isinstance(cause, ValidationError):
            raise
        key = ".".join(map(str, cause.absolute_path)) or "the top level"
        message = cause.message
        if isinstance(cause.instance, str) and re.fullmatch(r"[\d.]+[eE].?\d+", cause.instance):
            message += " (YAML reads 1e7 as text: write 1.0e+7)"
        raise bad_config(key, message) from None


def check_across_keys(config: dict[str, Any]) -> None:
    """What a schema cannot say."""
    for path in config["kernels"]:
        if not Path(path).is_file():
            raise bad_config("kernels", f"there is no file {path}")
    for name, entry in config["datasets"].items():
        _check_dataset(f"datasets.{name}", entry)
    models = config["fit"]["models"]
    _check_unmarked("fit.models", models)
    if all(entry.get("forecast_only") for entry in config["datasets"].values()):
        raise bad_config("datasets", "at least one must not be `forecast_only`")
    pairs = {"best_fit.pairs": [name for pair in config["best_fit"]["pairs"] for name in pair]}
    if any({"simulate", "bot_scores"} & set(entry) for entry in config["datasets"].values()):
        pairs["bots.pair"] = config["bots"]["pair"]
    for key, names in pairs.items():
        if missing := [name for name in names if name not in models]:
            raise bad_config(
                key, f"{missing[0]} is not in fit.models: add it, or name another pair"
            )


def check_folds(settings: Mapping[str, int]) -> None:
    if settings["train_folds"] >= settings["folds"]:
        raise bad_config("forecast.train_folds", "it must be below forecast.folds")


def simulated_datasets(config: dict[str, Any]) -> list[str]:
    datasets = config["datasets"].items()
    return [name for name, entry in datasets if "simulate" in entry or entry.get("simulated")]


def _check_unmarked(key: str, models: list[str]) -> None:
    if marked := [name for name in models if name.startswith("m")]:
        raise bad_config(key, f"write {marked[0][1:]}: marked twins are added for marked data")


def _check_dataset(key: str, entry: Mapping[str, Any]) -> None:
    _check_unmarked(f"{key}.more_models", entry.get("more_models", []))
    if "simulate" not in entry and "data" not in entry:
        raise bad_config(key, "give `data`, a file or folder, or `simulate`")
    if "simulate" in entry and (
        others := set(entry) - {"simulate", "forecast_only", "more_models"}
    ):
        raise bad_config(key, f"`simulate` cannot go with `{min(others)}`")
    for role, address in entry.get("download", {}).items():
        if role not in entry:
            raise bad_config(
                f"{key}.download.{role}", f"give `{role}` too, as the place to keep it"
            )
        if len(address) < 2 and "expect" not in entry:
            advice = "give its checksum, `sha256` or `git_blob`, or the counts to `expect`"
            raise bad_config(f"{key}.download.{role}", advice)
    if "convert" in entry and (unused := entry.keys() & {"index", "read"}):
        raise bad_config(key, f"`convert` cannot go with `{min(unused)}`")


def require_files(dataset: str, files: Mapping[str, str], fetched: Collection[str]) -> None:
    for role, path in files.items():
        if path not in fetched and not Path(path).exists():
            raise bad_config(
                f"datasets.{dataset}.{role}",
                f"there is no {path}. Paths start at data_folder, which `make DATA=folder` sets",
            )


def bad_config(key: str, message: str) -> InputError:
    return InputError(f"Bad config, at {key}: {message}")
