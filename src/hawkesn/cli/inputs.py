"""The flags that say what to read and how, which every subcommand takes alike."""

import shutil
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from hawkesn.cli import messages, options
from hawkesn.cli.describe import what_was_read
from hawkesn.cli.fitter import Chosen, name_of, saved_among
from hawkesn.cli.flags import with_flags
from hawkesn.cli.options import option
from hawkesn.errors import InputError

if TYPE_CHECKING:
    from hawkesn.cascade import Cascades
    from hawkesn.fitting.result import Fit
    from hawkesn.io.cascades.labels import Labelled
    from hawkesn.model import Model

Reword = Callable[[str], str]
STANDARD_INPUT = Path("-")
_NAMES_SHOWN = 5
# No magnitudes lie further apart than this.
_WIDEST_MAGNITUDES = 20


@dataclass(frozen=True)
class Reader:
    index: Annotated[
        Path | None,
        option("--index", takes="FILE", help="Each cascade's rows in FILE: start_ind and end_ind."),
    ] = None
    cascade: Annotated[
        list[str] | None, option("--cascade", takes="ID", help="Use only this cascade. Repeatable.")
    ] = None
    column: Annotated[
        list[str] | None,
        option(
            "--column",
            takes="ROLE=NAME",
            help="Name the column of a role: cascade, time, followers, magnitude, recovered, "
            "user, type, count or imported. Dots name a nested key, ROLE= ignores the role, and "
            "type=A,B reads columns of counts as types. Repeatable.",
        ),
    ] = None
    time_unit: Annotated[
        str | None,
        option(
            "--time-unit",
            takes="UNIT",
            help="The unit of times and rates: ms, s, min, h, d, w, mo or y. Plain numbers are "
            "taken to be in it, and dates become it. By default it is a saved fit's, or "
            "else dates become seconds.",
        ),
    ] = None
    start: Annotated[
        str | None,
        option(
            "--start",
            takes="MOMENT",
            help="When the observation window opens, on the file's clock, such as 200 or "
            "2024-03-05. Earlier events are history: they excite, and are not scored. By default, "
            "it opens at each cascade's first event.",
        ),
    ] = None
    min_magnitude: Annotated[
        float | None,
        option("--min-magnitude", takes="M", help="Leave out the earthquakes below magnitude M."),
    ] = None
    counts: Annotated[
        str | None,
        option(
            "--counts",
            takes="KIND",
            help="Whether a table's counts are new or cumulative. With types, or "
            "cumulative-types, its columns are the types of one cascade.",
        ),
    ] = None
    missing: Annotated[
        list[str] | None,
        option("--missing", takes="VALUE", help="A value that stands for a gap. Repeatable."),
    ] = None
    drop_rows: Annotated[
        bool,
        option(
            "--drop-rows",
            help="Leave out, and count, the rows that cannot be events and those before --start.",
        ),
    ] = False
    encoding: Annotated[
        str | None, option("--encoding", takes="NAME", help="The text encoding, such as cp1251.")
    ] = None
    decimal: Annotated[
        str | None, option("--decimal", takes="MARK", help="The decimal mark: a point or a comma.")
    ] = None
    date_format: Annotated[
        str | None,
        option("--date-format", takes="FORMAT", help="day-first, month-first or '%d/%m/%Y %H:%M'."),
    ] = None
    sheet: Annotated[
        str | None, option("--sheet", takes="NAME", help="The sheet of a workbook.")
    ] = None

    def flags(self, *, but: Sequence[str] = ()) -> dict[str, object]:
        given = {name: value for name, value in vars(self).items() if name not in but}
        return {f"--{name.replace('_', '-')}": value for name, value in given.items()}

    def refuse_without_file(self, unit: str | None, *, but: Sequence[str] = ()) -> None:
        """`unit` is that of the saved fit whose data stand in for a file."""
        from hawkesn.units import checked_unit

        if checked_unit(self.time_unit) == unit:
            but = (*but, "time_unit")
        options.refuse(self.flags(but=but), "needs a FILE")

    def cascades(
        self, file: Path | None, models: Sequence[Chosen], by_type: bool = False
    ) -> "Cascades":
        """Those of FILE, or else those that a saved fit was made on."""
        if file is not None or not (saved := saved_among(models)):
            return self.read_labelled(options.required(file), models, by_type=by_type).cascades
        from hawkesn.fitting.result import fits_of

        self.refuse_without_file(saved[0].unit, but=["cascade"])
        return self.among(fits_of(saved[0]).problem.data, "the saved fit")

    def among(self, cascades: "Cascades", source: str) -> "Cascades":
        """Those of --cascade, or else all."""
        return cascades.take(self._chosen(cascades, source)) if self.cascade else cascades

    def past(self, train: Path | None, index: Path | None) -> "Cascades | None":
        """The cascades of --train."""
        if train is None:
            return None
        return replace(self, index=index, cascade=None).cascades(train, ())

    def read_labelled(
        self,
        file: Path,
        models: Sequence[Chosen],
        by: str | None = None,
        reword: Reword = str,
        by_type: bool = False,
    ) -> "Labelled":
        """The cascades for `models`, and their labels in the column `by`. `reword` edits notes.

        For a fit `by_type`, as for a saved one that has types, columns of counts are types.
        """
        units = (fit.unit for fit in saved_among(models) if fit.unit)
        reader = replace(self, time_unit=self.time_unit or next(units, None))
        needs = {
            "needs_magnitudes": any(model.on_magnitudes for model in _parsed(models)),
            "needs_types": by_type or any(map(_has_types, saved_among(models))),
        }
        if file != STANDARD_INPUT:
            read = reader._read(file, str(file), by, reword, needs)
        else:
            with tempfile.TemporaryDirectory() as folder:
                copy = Path(folder, "stdin.csv")
                with copy.open("wb") as spool:
                    shutil.copyfileobj(sys.stdin.buffer, spool)
                read = reader._read(copy, "standard input", by, reword, needs)
        _require_marks(models, read.cascades)
        return read

    def _read(
        self, file: Path, shown_as: str, by: str | None, reword: Reword, needs: dict[str, Any]
    ) -> "Labelled":
        from hawkesn.io.cascades.labels import Labelled
        from hawkesn.io.options import Options
        from hawkesn.io.reader import read_labelled
        from hawkesn.units import checked_unit

        settled = Options(
            encoding=self.encoding,
            decimal=self.decimal,
            date_format=self.date_format,
            sheet=self.sheet,
            time_unit=checked_unit(self.time_unit),
            start=self.start,
            counts=self.counts,
            missing=tuple(value.strip() for value in self.missing or ()),
            drop_rows=self.drop_rows,
            min_magnitude=self.min_magnitude,
            by=by,
            **needs,
        )
        try:
            with messages.progress("Reading"):
                cascades, labels = read_labelled(file, self.index, self._columns(), settled)
        except InputError as error:
            raise InputError(str(error).replace(str(file), shown_as)) from error
        in_file = len(cascades)
        if self.cascade:
            chosen = self._chosen(cascades, shown_as)
            cascades, labels = cascades.take(chosen), None if labels is None else labels[chosen]
        for line in what_was_read(shown_as, cascades, in_file):
            messages.note(line)
        for assumption in settled.told():
            messages.note(with_flags(reword(assumption)).replace(str(file), shown_as))
        return Labelled(cascades, labels)

    def _columns(self) -> dict[str, Any]:
        """The role type may be repeated, for several columns of counts."""
        given = list(self.column or ())
        types = [one for one in dict.fromkeys(given) if one.startswith("type=")]
        single = [one for one in given if one not in types[1:]]
        named = options.pairs("--column", single, "ROLE=NAME, such as time=created")
        columns: dict[str, Any] = {role: name or None for role, name in named.items()}
        if len(types) > 1:
            columns["type"] = [one.removeprefix("type=").strip() for one in types]
        return columns

    def _chosen(self, cascades: "Cascades", source: str) -> list[int]:
        """The positions of --cascade, in the order of the source."""
        names, wanted = list(cascades.names), set(self.cascade or ())
        if missing := sorted(wanted - set(names)):
            known = ", ".join(names[:_NAMES_SHOWN]) + ", ..." * (len(names) > _NAMES_SHOWN)
            raise InputError(f"{source} has no cascade {missing[0]!r}; it has {known}")
        return [position for position, name in enumerate(names) if name in wanted]


def _parsed(models: Sequence[Chosen]) -> list["Model"]:
    from hawkesn.model import parse_model

    return [parse_model(name_of(model)) for model in models]


def _has_types(fit: "Fit") -> bool:
    from hawkesn.fitting.result import fits_of

    return bool(fits_of(fit).model.types)


def _require_marks(models: Sequence[Chosen], cascades: "Cascades") -> None:
    for model in _parsed(models):
        if model.on_magnitudes:
            _require_magnitudes(cascades)
        elif model.marked and cascades.marks is None:
            raise InputError(
                f"{model.name} needs marks, and the input has no column of followers: name it "
                f"with --column followers=NAME, or use {model.name[1:]}"
            )


def _require_magnitudes(cascades: "Cascades") -> None:
    marks, roles = cascades.marks, dict(cascades.reading.roles)
    if marks is None:
        cause = "the input has no column of them"
    elif "magnitude" not in roles and marks.max() - marks.min() > _WIDEST_MAGNITUDES:
        cause = f"the marks that were read run from {marks.min():g} to {marks.max():g}"
    else:
        return
    raise InputError(
        f"ETAS needs magnitudes, and {cause}: name their column with --column magnitude=NAME, or "
        "use PL with --background"
    )
