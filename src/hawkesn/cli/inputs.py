"""From the command line's files and names to cascades and models."""

import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from hawkesn.cli import messages, options
from hawkesn.errors import InputError

if TYPE_CHECKING:
    from hawkesn.cascade import Cascades
    from hawkesn.model import Model

STANDARD_INPUT = Path("-")
_NAMES_SHOWN = 5


@dataclass(frozen=True)
class Reader:
    """The options that say how to read a file."""

    columns: list[str] | None
    encoding: str | None
    decimal: str | None
    date_format: str | None
    sheet: str | None

    def flags(self) -> dict[str, object]:
        return {
            "--column": self.columns,
            "--encoding": self.encoding,
            "--decimal": self.decimal,
            "--date-format": self.date_format,
            "--sheet": self.sheet,
        }

    def read(self, file: Path, index: Path | None, only: Sequence[str] | None = None) -> "Cascades":
        if file != STANDARD_INPUT:
            return _chosen(self._read(file, index, str(file)), only, str(file))
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, "stdin.csv")
            with copy.open("wb") as spool:
                shutil.copyfileobj(sys.stdin.buffer, spool)
            return _chosen(self._read(copy, index, "standard input"), only, "standard input")

    def _read(self, file: Path, index: Path | None, label: str) -> "Cascades":
        from hawkesn.io.reader import read_cascades

        named = options.pairs("--column", self.columns or (), "ROLE=NAME, such as time=created")
        with warnings.catch_warnings(record=True) as assumptions:
            warnings.simplefilter("always", UserWarning)
            try:
                with messages.progress("Reading"):
                    cascades = read_cascades(
                        file,
                        index,
                        columns={role: name or None for role, name in named.items()},
                        encoding=self.encoding,
                        decimal=self.decimal,
                        date_format=self.date_format,
                        sheet=self.sheet,
                    )
            except InputError as error:
                raise InputError(str(error).replace(str(file), label)) from error
        for assumption in assumptions:
            messages.note(messages.with_flags(str(assumption.message)).replace(str(file), label))
        return cascades


def load_models(names: Iterable[str] | None, kernels: Iterable[Path] | None) -> list["Model"]:
    """Load the kernel files, then look up each name once. It is quick, so do it before reading."""
    from hawkesn.kernels import load_kernels
    from hawkesn.model import parse_model

    for path in kernels or ():
        load_kernels(path)
    return [parse_model(name) for name in dict.fromkeys(names or ())]


def require_marks(models: Iterable["Model"], cascades: "Cascades") -> None:
    for model in models:
        if model.marked and cascades.marks is None:
            raise InputError(
                f"{model.name} needs marks, and the input has no column of followers: name it "
                f"with --column followers=NAME, or use {model.name[1:]}"
            )


def _chosen(cascades: "Cascades", only: Sequence[str] | None, label: str) -> "Cascades":
    if not only:
        return cascades
    names = list(cascades.names)
    if missing := sorted(set(only) - set(names)):
        known = ", ".join(names[:_NAMES_SHOWN]) + (", ..." if len(names) > _NAMES_SHOWN else "")
        raise InputError(f"{label} has no cascade {missing[0]!r}; it has {known}")
    wanted = set(only)
    return cascades.take([position for position, name in enumerate(names) if name in wanted])
