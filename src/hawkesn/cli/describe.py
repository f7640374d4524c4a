"""What was read, and in which units the results are."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from hawkesn.cli.messages import counted

if TYPE_CHECKING:
    from hawkesn.cascade import Cascades
    from hawkesn.model import Model


def what_was_read(label: str, cascades: "Cascades", in_file: int) -> Iterator[str]:
    from hawkesn.units import unit_word

    reading, unit = cascades.reading, cascades.unit
    some = f"{len(cascades):,} of " * (len(cascades) < in_file)
    over = "over" if len(cascades) == 1 else "the longest over"
    form = f" ({reading.format})" if reading.format else ""
    yield (
        f"read {label}{form}: {some}{counted(in_file, 'cascade')}, "
        f"{counted(len(cascades.times), 'event')}, {over} {_span(cascades.durations.max(), unit)}"
    )
    if reading.became_seconds:
        clock = "date-times became seconds"
    else:
        clock = f"times are in {unit_word(unit)}s" if unit else "times are in the file's own unit"
    if cascades.resolution:
        clock += f", in ticks of {_span(cascades.resolution, unit)}"
    if cascades.started:
        clock += ", from --start"
    elif reading.moved:
        clock += f", from {'the' if len(cascades) == 1 else 'each'} first event"
        clock += f" (the clock was moved by {'up to ' * (len(cascades) > 1)}{reading.moved:.10g})"
    roles = ", ".join(f"{role} from [{title}]" for role, title in reading.roles)
    yield "; ".join(filter(None, [roles, clock]))


def units_of(parameters: Iterable[tuple["Model", str]], cascades: "Cascades") -> str:
    """A line such as "theta is per day", or nothing if no parameter has a known unit."""
    from hawkesn.fitting.summary import unit_of

    names: dict[str, dict[str, list[str]]] = {}
    for model, name in parameters:
        names.setdefault(name, {}).setdefault(unit_of(model, name, cascades.unit), []).append(
            model.name
        )
    units = [
        f"{name} of {'/'.join(models)} {_in(unit)}" if len(by_unit) > 1 else f"{name} {_in(unit)}"
        for name, by_unit in names.items()
        for unit, models in by_unit.items()
        if unit
    ]
    # Of whole dates, the reader has said so already.
    untold = cascades.reading.became_seconds and not cascades.resolution
    other = " (--time-unit chooses another unit)" * untold
    return f"units: {', '.join(units)}{other}" if units else ""


def _in(unit: str) -> str:
    return unit if " " in unit else f"in {unit}"


def _span(time: float, unit: str | None) -> str:
    """A length of time, in the largest everyday unit that it fills."""
    from hawkesn.units import seconds_in, unit_word

    if unit is not None and seconds_in(unit) <= seconds_in("d"):
        seconds = time * seconds_in(unit)
        unit = next((one for one in ("d", "h", "min", "s") if seconds >= seconds_in(one)), unit)
        time = seconds / seconds_in(unit)
    number = f"{time:,.0f}" if 1000 <= time < 1e9 else f"{time:.4g}"
    return f"{number} {unit_word(unit)}{'s' * (number != '1')}" if unit else number
