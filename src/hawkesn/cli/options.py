"""The options that several subcommands share, and the reading of NAME=VALUE."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from hawkesn.errors import InputError

DATE = re.compile(r"\d{4}[-/]\d\d?[-/]\d")


def option(*flags: str, takes: str | None = None, help: str, **more: Any) -> Any:
    parser = _time if takes == "TIME" else None
    return typer.Option(*flags, metavar=takes, help=help, parser=parser, **more)


def _time(text: str) -> str:
    """A number or a duration. It stays text, as only the file will tell the unit."""
    from hawkesn.units import duration

    if DATE.match(text):
        return text
    try:
        duration(text, "s")
    except InputError:
        forms = "a number, such as 3600, or a duration in ms, s, min, h, d, w, mo or y, such as 10d"
        raise typer.BadParameter(f"a time is {forms}, not {text!r}") from None
    return text


def examples(*lines: str) -> str:
    # "\b" keeps the help formatter from joining the lines.
    return "\n".join(["\b", "Examples:", *(f"  hawkesn {line}" for line in lines)])


FILE_HELP = (
    "Events, or counts for each period: CSV, TSV, xlsx, Parquet, JSON or a social network's "
    "export; a folder of them; or - for standard input."
)
File = Annotated[Path, typer.Argument(metavar="FILE", help=FILE_HELP, show_default=False)]
Until = Annotated[
    str | None,
    option(
        "--until",
        takes="TIME",
        help="Watch each cascade for this long after its first event, or after --start: a number "
        "in the unit of time, a duration such as 10d, or with --start a date. inf means that it "
        "is over. By default, until its last event.",
    ),
]
Resolution = Annotated[
    str | None,
    option(
        "--resolution",
        takes="TIME",
        help="The tick that each time was rounded down to, such as 1 or 1d. Dates and counts bring "
        "their own, and 0 takes them as exact.",
    ),
]
Background = Annotated[bool, option("--background", help="Add a constant background rate, mu.")]
Kernels = Annotated[
    list[Path] | None,
    option("--kernel", takes="FILE", help="Run a Python file that defines kernels. Repeatable."),
]
Seed = Annotated[int, option("--seed", takes="N", help="The seed of the random draws.")]
Cores = Annotated[
    int | None, option("--cores", takes="N", min=1, help="Use this many cores, and not all.")
]
Output = Annotated[
    Path | None,
    option(
        "--output",
        "-o",
        takes="FILE",
        help="Write .csv, .tsv (either with .gz), .xlsx, .parquet or .tex.",
    ),
]


def items(given: Iterable[str] | None) -> list[str]:
    """The values of an option that may be repeated, or hold a list with commas."""
    return [item.strip() for text in given or () for item in text.split(",")]


def pairs(flag: str, given: Iterable[str], form: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in given:
        name, equals, value = text.partition("=")
        if not (name := name.strip()) or not equals:
            raise InputError(f"{flag} takes {form}, not {text!r}")
        if name in found:
            raise InputError(f"{flag} gives {name} twice")
        found[name] = value
    return found


def numbers(flag: str, given: Iterable[str] | None) -> dict[str, float]:
    texts = pairs(flag, items(given), "NAME=NUMBER, such as theta=0.5")
    return {name: _number(flag, name, text) for name, text in texts.items()}


def ranges(flag: str, given: Iterable[str] | None) -> dict[str, list[float | None]]:
    form = "NAME=LOW:HIGH, such as theta=0.1:2 or N=:5000"
    found = {}
    for name, text in pairs(flag, items(given), form).items():
        if len(ends := text.split(":")) != 2:
            raise InputError(f"{flag} takes {form}, not '{name}={text}'")
        found[name] = [_number(flag, name, end) if end.strip() else None for end in ends]
    return found


def check_level(level: float) -> None:
    if not 0 < level < 1:
        raise InputError(f"--level must lie between 0 and 1, such as 0.8, not {level:g}")


def refuse(given: Mapping[str, object], reason: str) -> None:
    """Refuse a flag that would have no effect, so that nobody believes that it had one."""
    for flag, value in given.items():
        if value is not None and value is not False and value != []:
            raise InputError(f"{flag} {reason}")


def _number(flag: str, name: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{flag}: {name} must be a number, not {text!r}") from None
