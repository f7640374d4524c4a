"""The code that a step depends on, found by following its imports.

Snakemake reruns nothing when imported code changes, so each rule has a hash of it in `params`.
"""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

_SOURCES = Path(__file__).parents[3]
# What saves the results of a step in a module of this name.
SAVERS = {"table": "hawkesn.study.run.tables", "figure": "hawkesn.study.run.figures"}


def code_hash(modules: list[str], kernel_files: Iterable[str]) -> str:
    """A hash of modules and all they import, and of the user's kernels if they use kernels."""
    savers = [SAVERS[kind] for kind in SAVERS if modules[0].endswith(f".{kind}")]
    found = imported([*modules, *savers, "hawkesn.study.run.job"])
    digest = hashlib.sha256()
    for name in sorted(found):
        digest.update(name.encode() + found[name].read_bytes())
        # A module's data, such as the prior, count as its code.
        if (data := found[name].with_suffix(".json")).is_file():
            digest.update(data.read_bytes())
    if "hawkesn.kernels" in found:
        for path in kernel_files:
            digest.update(Path(path).read_bytes())
    return digest.hexdigest()[:16]


def imported(modules: Iterable[str]) -> dict[str, Path]:
    """The files of these modules, and of the project's modules that they import."""
    waiting = list(modules)
    if missing := [name for name in waiting if _file_of(name) is None]:
        raise FileNotFoundError(f"there is no module {missing[0]}")
    found: dict[str, Path] = {}
    while waiting:
        name = waiting.pop()
        if name not in found and (path := _file_of(name)):
            found[name] = path
            waiting += _imports_of(path)
    return found


@cache
def _file_of(module: str) -> Path | None:
    stem = _SOURCES.joinpath(*module.split("."))
    paths = (stem / "__init__.py", stem.with_suffix(".py")) if module.startswith("hawkesn") else ()
    return next((path for path in paths if path.is_file()), None)


@cache
def _imports_of(path: Path) -> list[str]:
    return list(_imports_in(ast.parse(path.read_bytes(), str(path))))


def _imports_in(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom) and node.module:
        yield node.module
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            if not isinstance(child, ast.expr):
                yield from _imports_in(child)
