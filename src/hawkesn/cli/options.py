"""The options that several subcommands share, and the reading of NAME=VALUE."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import is_dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from hawkesn.errors import InputError


def option(*flags: str, takes: str | None = None, help: str, **more: Any) -> Any:
    parser = {"TIME": _time, "TIMES": _times}.get(takes or "")
    return typer.Option(*flags, metavar=takes, help=help, parser=parser, **more)


def _time(text: str) -> str:
    """A number, a duration or a date. It stays text, as only the file will tell the unit."""
    from hawkesn.clock.dates import is_one_date
    from hawkesn.units import duration

    if is_one_date(text):
        return text
    try:
        duration(text, "s")
    except InputError:
        raise typer.BadParameter(
            "a time is a number, such as 3600, a duration in ms, s, min, h, d, w, mo or y, such as "
            f"10d, or a date, such as 2024-03-05T14:30, not {text!r}"
        ) from None
    return text


def _times(text: str) -> str:
    return ",".join(_time(one.strip()) for one in text.split(","))


def examples(*lines: str) -> str:
    # "\b" keeps the help formatter from joining the lines.
    return "\n".join(["\b", "Examples:", *(f"  hawkesn {line}" for line in lines)])


def sharing(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags of each argument that is a dataclass of them, such as `Reader`."""
    own = dict(inspect.signature(command).parameters)
    groups: dict[str, Any] = {
        name: one.annotation for name, one in own.items() if is_dataclass(one.annotation)
    }
    shared = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @wraps(command)
    def with_groups(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{flag: given.pop(flag) for flag in shared[name]})
        command(**given)

    # Typer finds a command's options in its signature and annotations.
    every = [one for name, one in own.items() if name not in groups]
    every += [one for flags in shared.values() for one in flags.values()]
    vars(with_groups)["__signature__"] = inspect.Signature(every)
    with_groups.__annotations__ = {one.name: one.annotation for one in every}
    return with_groups


File = Annotated[
    Path | None,
    typer.Argument(
        metavar="FILE",
        help="Events, or counts for each period: CSV, TSV, xlsx, Parquet, JSON or a social "
        "network's export; a folder of them; or - for standard input. A saved fit brings its own.",
        show_default=False,
    ),
]
Until = Annotated[
    str | None,
    option(
        "--until",
        takes="TIME",
        help="The end of the observation window: a date, or a number or a duration such as 10d "
        "from each cascade's first event or --start. inf means that it is over. By default, at "
        "its last event.",
    ),
]
Train = Annotated[
    Path | None, option("--train", takes="FILE", help="Learn from these past, finished cascades.")
]
TrainIndex = Annotated[
    Path | None, option("--train-index", takes="FILE", help="The index file of --train.")
]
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
    # The comma in kappa[a,b] is part of a name.
    return [item.strip() for text in given or () for item in re.split(r",(?![^\[]*\])", text)]


def model_items(given: Iterable[str] | None) -> list[str]:
    """Those of --model. The path of a saved fit may hold commas of its own."""
    return [
        item
        for text in given or ()
        for item in ([text] if is_saved_fit(text) and Path(text).is_file() else items([text]))
    ]


def is_saved_fit(name: str) -> bool:
    return name.lower().endswith(".json")


def required(file: Path | None) -> Path:
    if file is None:
        raise InputError("give a FILE of events or counts, or a saved fit as --model")
    return file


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
