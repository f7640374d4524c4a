"""What was read, in which units the results are, and which rows need care."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from hawkesn.cli.messages import counted, note

if TYPE_CHECKING:
    import pandas as pd

    from hawkesn.cascade import Cascades
    from hawkesn.model import Model

_MEANINGS = {
    "not_converged": "the search ran out of steps",
    "too_few_events": "fewer events after the first than parameters",
    "impossible": "no allowed parameters can explain the events",
    "too_large": "past the model's limit on size; try an earlier --until",
    "failed": "--cascade ID shows the cause for any one",
    "unfamiliar": "unlike the cascades that the prior saw; try --train or --model",
    "unlike_training": "unlike the training cascades, so the prior's forecast is given",
    "too_little_history": "too few cascades are old enough, so the prior's forecast is given",
    "capped": "inf marks a size that the model does not bound; try a nearer --horizon",
}


def what_was_read(label: str, cascades: "Cascades", in_file: int) -> Iterator[str]:
    from hawkesn.units import unit_word

    reading, unit = cascades.reading, cascades.unit
    some = f"{len(cascades):,} of " * (len(cascades) < in_file)
    over = "over" if len(cascades) == 1 else "the longest over"
    form = f" ({reading.format})" if reading.format else ""
    span = _span(max(cascades.durations.max(), 0.0), unit)
    yield (
        f"read {label}{form}: {some}{counted(in_file, 'cascade')}, "
        f"{counted(len(cascades.times), 'event')}{_given(cascades)}, {over} {span}"
    )
    if reading.became_seconds:
        clock = "date-times became seconds"
    else:
        clock = f"times are in {unit_word(unit)}s" if unit else "times are in the file's own unit"
    if cascades.resolution:
        clock += f", in time bins of {_span(cascades.resolution, unit)}"
    if cascades.started:
        clock += ", from --start"
    elif reading.moved:
        clock += f", from {'the' if len(cascades) == 1 else 'each'} first event"
        clock += f" (the clock was moved by {'up to ' * (len(cascades) > 1)}{reading.moved:.10g})"
    roles = ", ".join(f"{role} from [{title}]" for role, title in reading.roles)
    yield "; ".join(filter(None, [roles, clock]))


def _given(cascades: "Cascades") -> str:
    """Such as " (3 before --start, 12 imported)", or nothing."""
    kinds = {
        "before --start": cascades.times < 0 if cascades.started else None,
        "imported": cascades.imported,
        "initial": cascades.initial,
    }
    counts = {kind: flags.sum() for kind, flags in kinds.items() if flags is not None}
    listed = ", ".join(f"{count:,} {kind}" for kind, count in counts.items() if count)
    return listed and f" ({listed})"


def note_statuses(table: "pd.DataFrame") -> None:
    """Count the rows that need care, which a long table would hide."""
    for outcome, count in Counter(table["status"]).items():
        if outcome in _MEANINGS:
            note(f"{outcome} in {count:,} of {counted(len(table), 'row')}: {_MEANINGS[outcome]}")


def note_units(models: Iterable["Model"], cascades: "Cascades") -> None:
    """A line such as "theta is per day", or nothing if no parameter has a known unit.

    A weight such as `beta[16]` has the unit of its rate, which is named once for all.
    """
    from hawkesn.fitting.summary import unit_of
    from hawkesn.model import rate_of

    names: dict[str, dict[str, list[str]]] = {}
    for model in models:
        for name in dict.fromkeys(map(rate_of, model.parameter_names())):
            by_unit = names.setdefault(name, {})
            by_unit.setdefault(unit_of(model, name, cascades.unit), []).append(model.name)
    units = [
        f"{name} of {'/'.join(owners)} {_in(unit)}" if len(by_unit) > 1 else f"{name} {_in(unit)}"
        for name, by_unit in names.items()
        for unit, owners in by_unit.items()
        if unit
    ]
    # Of whole dates, the reader has said so already.
    untold = cascades.reading.became_seconds and not cascades.resolution
    other = " (--time-unit chooses another unit)" * untold
    if units:
        note(f"units: {', '.join(units)}{other}")


def note_means(table: "pd.DataFrame") -> None:
    """A file has no title in which to say this."""
    if has_varying_branching(table):
        note(
            "the branching factor varies, and its columns hold its mean over time: see --over-time"
        )


def has_varying_branching(table: "pd.DataFrame") -> bool:
    return any(str(name).startswith(("kappa[", "beta[")) for name in table)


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
