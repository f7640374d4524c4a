"""The record of a run: its config, seed, package versions and checksums."""

import platform
import re
from importlib.metadata import requires, version
from pathlib import Path
from typing import Any

from hawkesn.study.run.checksums import described, sha256
from hawkesn.study.run.config import simulated_datasets
from hawkesn.study.shared.storage import stored_metadata

FORMAT_VERSION = 1
_TWINS = {".csv": ".tex", ".png": ".pdf"}


def manifest(
    config: dict[str, Any],
    sizes: list[str],
    bot_scores: dict[str, str],
    outputs: list[str],
    folder: str,
) -> dict[str, Any]:
    """`outputs` are the tables and figures in `folder`; their LaTeX and PDF twins are added."""
    inputs = {Path(path).stem: stored_metadata(path)["inputs"] for path in sizes}
    for name, scores in bot_scores.items():
        inputs[name]["bot_scores"] = described(scores)
    for name in inputs:
        inputs[name]["origin"] = "simulated" if name in simulated_datasets(config) else "observed"
    paths = {Path(output) for output in outputs}
    twins = {path.with_suffix(_TWINS.get(path.suffix, path.suffix)) for path in paths}
    paths |= {twin for twin in twins if twin.exists()}
    return {
        "format_version": FORMAT_VERSION,
        "config": _without_folders(config),
        "seed": config["seed"],
        "packages": {"python": platform.python_version(), **_packages()},
        "inputs": inputs,
        "kernels": {Path(path).name: sha256(path) for path in config["kernels"]},
        "outputs": {path.relative_to(folder).as_posix(): sha256(path) for path in sorted(paths)},
    }


def _packages() -> dict[str, str]:
    names = [re.split(r"[^\w.-]", line)[0] for line in requires("hawkesn") or [] if ";" not in line]
    return {name: version(name) for name in sorted(["hawkesn", "llvmlite", "snakemake", *names])}


def _without_folders(value: Any) -> Any:
    """The config with each absolute path cut to its last part, so it names no machine's folders."""
    if isinstance(value, dict):
        return {key: _without_folders(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_folders(item) for item in value]
    return Path(value).name if isinstance(value, str) and Path(value).is_absolute() else value
