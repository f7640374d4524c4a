"""The record of a run: its config, seed, package versions and checksums."""

import platform
import re
from collections.abc import Iterable
from importlib.metadata import requires, version
from pathlib import Path
from typing import Any

from support.checksums import sha256

FORMAT_VERSION = 1
_TWINS = {".csv": ".tex", ".png": ".pdf"}


def manifest(
    config: dict[str, Any], inputs: dict[str, Any], outputs: Iterable[str], folder: Path
) -> dict[str, Any]:
    """`outputs` are the tables and figures in `folder`; their LaTeX and PDF twins are added."""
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
