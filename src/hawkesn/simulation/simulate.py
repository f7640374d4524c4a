"""Simulation of any model, from one event or on from a history."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.cascade import Cascade, Cascades
from hawkesn.cascade.one import FLAGS
from hawkesn.clock import Reading
from hawkesn.errors import InputError
from hawkesn.io.given import Data, cascades_of
from hawkesn.likelihood.observation import observe
from hawkesn.links import populations, types_in
from hawkesn.simulation import runs
from hawkesn.simulation.clocks import constant_clock, offspring_clock
from hawkesn.simulation.engine import Setting
from hawkesn.simulation.history import History, resumed
from hawkesn.simulation.linked import has_links, linked, used_up
from hawkesn.simulation.schedules import Origin, has_rhythm, peaks_of
from hawkesn.simulation.sir import with_recoveries
from hawkesn.simulation.source import Fitted, Source, marks_to_come, source_of
from hawkesn.time_axis import in_unit, is_date, times_on
from hawkesn.units import Moment, checked_unit, duration

# So that a table of the runs names its marks rightly.
_OF_MAGNITUDES = Reading(roles=(("magnitude", "magnitude"),))


def simulate(
    model: str | Fitted,
    params: Mapping[str, float] | None = None,
    *,
    count: int = 1,
    seed: runs.Seed = None,
    until: Moment = math.inf,
    marks: ArrayLike | None = None,
    history: Data | None = None,
    since: Moment | None = None,
    max_events: int = runs.DEFAULT_CAP,
    time_unit: str | None = None,
) -> Cascades:
    """Draw `count` cascades from a model and its parameters, or from a fit of any kind.

    A run starts with one event at time 0, or with the events of `history`, observed until `since`:
    by default its last event, or the end of that event's time bin. It ends at `until`, when it dies
    out or fills its population, or at `max_events`; in that last case its `capped` is true. Times
    are in the unit of the fit or the history, or else in `time_unit`.

    A marked model resamples the follower counts in `marks`. By default those are the fit's, with
    its first posts kept apart from the rest, or else the paper's power law. ETAS resamples
    magnitudes: those of `marks`, the fit or the history. Without a fit, M0 is the least of them.

    A run follows the rates of a fit that vary. Past the fitted window a rhythm goes on, and any
    other rate keeps its last level. A run has no imported events but those of its history.

    A fit by type, or names such as `kappa[a,b]` and `mu[a]`, give runs with `types`. A link that is
    left out is zero. The first event is like that of a fitted cascade, or has the first type named.
    """
    source = _source(model, params, marks, time_unit)
    sir = source.model.has_recoveries
    return runs_of(source, sir, count, seed, until, history, since, max_events)


def simulate_sir(
    model: str | Fitted,
    params: Mapping[str, float] | None = None,
    *,
    count: int = 1,
    seed: runs.Seed = None,
    until: Moment = math.inf,
    marks: ArrayLike | None = None,
    history: Data | None = None,
    since: Moment | None = None,
    max_events: int = runs.DEFAULT_CAP,
    time_unit: str | None = None,
) -> Cascades:
    """Draw `count` outbreaks, with their recoveries, from the SIR twin of a model or a fit.

    `params` may use either naming: `kappa` and `theta`, or `beta` and `gamma`. The options are
    those of `simulate`. A recovery after the end of a run is infinite, as is one that never comes.
    If `history` has no recoveries, each run samples them given its infections.
    """
    source = _source(model, params, marks, time_unit)
    return runs_of(source, True, count, seed, until, history, since, max_events)


def runs_of(
    source: Source,
    sir: bool,
    count: int,
    seed: runs.Seed,
    until: Moment | None = math.inf,
    history: Data | None = None,
    since: Moment | None = None,
    max_events: int = runs.DEFAULT_CAP,
) -> Cascades:
    params, rng = source.params, runs.generator(seed)
    if sir:
        _require_twin(source)
    given = None if history is None else _one_cascade(history, source.unit)
    source = _with_magnitudes(source, given) if source.model.on_magnitudes else source
    model, unit = source.model, source.unit if given is None else given.unit
    calendar = source.calendar if given is None else given
    start = None if since is None else _time(since, "since", calendar, unit)
    end = math.inf if until is None else _time(until, "until", calendar, unit)
    past = History(None, start, end) if given is None else resumed(given, start, end, source, rng)
    setting = runs.make_setting(
        model,
        history=past.events,
        since=past.since,
        until=past.until,
        marks=source.marks,
        first_marks=source.first_marks,
        max_events=max_events,
        population=populations(model, params).sum(),
    )
    if sir:
        setting = with_recoveries(setting, model, params, past.events)
    origin = None if calendar is None or calendar.origins is None else calendar.origins[0]
    if has_links(model):
        drawn = _runs_with_links(source, setting, past.events, origin, count, rng)
    else:
        drawn = _runs_of_one_kernel(source, setting, sir, origin, count, rng)
    drawn = replace(drawn, unit=unit)
    if model.on_magnitudes:
        drawn = replace(drawn, reading=_OF_MAGNITUDES)
    if calendar is not None and origin is not None:
        drawn = replace(drawn, origins=np.repeat(origin, len(drawn)), zone=calendar.zone)
    if given is not None:
        return _after(given, drawn, setting.history.shape[1])
    return _on_one_clock(drawn) if origin is None and has_rhythm(model) else drawn


def _runs_of_one_kernel(
    source: Source, setting: Setting, sir: bool, origin: Origin, count: int, seed: runs.Seed
) -> Cascades:
    model, params, varying = source.model, source.params, None
    if model.varies:
        peaks, varying, _ = peaks_of(model, params, origin, setting.since, setting.until)
        params = {name: peak.item() for name, peak in peaks.items()}
    curve = model.constant.curve(params)
    clock = constant_clock(curve.beta) if sir else offspring_clock(curve, setting.until)
    numbers = runs.run_numbers(model.constant, params)
    return runs.run_cascades(setting, varying, clock, numbers, count, seed)


def _runs_with_links(
    source: Source,
    setting: Setting,
    history: Cascade | None,
    origin: Origin,
    count: int,
    seed: runs.Seed,
) -> Cascades:
    model, params = source.model, source.params
    used = used_up(model, setting, history)
    for name, size in zip(model.population_names, used, strict=False):
        if size > params[name]:
            raise InputError(f"{name} is {params[name]:g}, but the history has used up {size:.0f}")
    links, clock, numbers = linked(
        model, params, setting, origin, used, source.mark_spans, source.first_types
    )
    drawn = runs.run_cascades(setting, None, clock, numbers, count, seed, links)
    if not model.types or drawn.types is None:
        return replace(drawn, types=None)
    known = {**({} if history is None else types_in(history)), **source.labels}
    labels = np.fromiter((known.get(name, name) for name in model.types), object)
    return replace(drawn, types=labels[drawn.types.astype(np.int64)])


def _require_twin(source: Source) -> None:
    if has_links(source.model):
        what = "a model with types" if source.model.types else "STEP"
        raise InputError(f"{what} has no SIR twin: use `simulate`")
    if source.model.on_magnitudes:
        raise InputError("ETAS has no SIR twin, as earthquakes do not recover: use `simulate`")
    source.model.curve(source.params).require_recovery_law()


def _with_magnitudes(source: Source, history: Cascades | None) -> Source:
    """ETAS has no distribution of magnitudes of its own."""
    model, marks, spans = source.model, source.marks, source.mark_spans
    if history is not None and history.marks is not None:
        model = model.for_marks(history.marks if marks is None else np.append(marks, history.marks))
        if marks is None:
            marks, spans = marks_to_come(observe(history, model, None))
    if marks is None:
        raise InputError(
            "ETAS needs magnitudes to draw from: give them as `marks`, or as the marks of a "
            "`history`, or simulate from a fit"
        )
    return replace(source, model=model.for_marks(marks), marks=marks, mark_spans=spans)


def _source(
    model: str | Fitted,
    params: Mapping[str, float] | None,
    marks: ArrayLike | None,
    time_unit: str | None,
) -> Source:
    source, unit = source_of(model, params), checked_unit(time_unit)
    if unit and source.unit and unit != source.unit:
        raise InputError(f"`time_unit` is {unit}, but the fit's rates are per {source.unit}")
    source = replace(source, unit=source.unit or unit)
    if marks is None:
        return source
    return replace(source, marks=runs.pool(marks, source.model), first_marks=None, mark_spans=None)


def _one_cascade(history: Data, unit: str | None) -> Cascades:
    """On the clock of the parameters."""
    if not isinstance(history, Cascade | Cascades) and not hasattr(history, "columns"):
        raise InputError(f"history must be one Cascade, not {type(history).__name__}")
    if len(given := cascades_of(history)) != 1:
        raise InputError(f"history must be one Cascade, not {len(given):,} of them")
    return in_unit(given, unit)


def _time(value: Moment, argument: str, history: Cascades | None, unit: str | None) -> float:
    if history is not None:
        return float(times_on(history, value, argument)[0])
    if is_date(value):
        raise InputError(f"`{argument}` can be a date only with a `history` that has dates")
    return duration(value, unit, argument)  # type: ignore[arg-type]


def _after(history: Cascades, drawn: Cascades, given: int) -> Cascades:
    """Each run shows the history as it was recorded."""
    opening = drawn.offsets[:-1, None] + np.arange(given)
    drawn.times[opening] = history.times[:given]
    flags: dict[str, Any] = {}
    for name in FLAGS:
        if (recorded := getattr(history, name)) is not None:
            flags[name] = np.zeros(len(drawn.times), dtype=bool)
            flags[name][opening] = recorded[:given]
    return replace(drawn, started=history.started, **flags)


def _on_one_clock(drawn: Cascades) -> Cascades:
    """Runs with no calendar share a rhythm by sharing a start. Their first event stays given."""
    initial = np.zeros(len(drawn.times), dtype=bool)
    initial[drawn.offsets[:-1]] = True
    return replace(drawn, started=True, initial=initial)
