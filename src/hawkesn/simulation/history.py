"""Where a simulation resumes after a history, whose times may have been rounded."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hawkesn.cascade import Cascade, Cascades
from hawkesn.likelihood.observation import Observation, finer_than, last_stamps, pinned_times
from hawkesn.simulation.source import Source


class History(NamedTuple):
    events: Cascade | None
    since: float | None
    until: float


def resumed(
    history: Cascades, since: float | None, until: float, source: Source, rng: np.random.Generator
) -> History:
    """A rounded time stands for its whole bin, so the runs resume at the end of the last one."""
    model = source.model
    if model.has_recoveries and not model.scores_recoveries:
        # A fit that ignored the recoveries must not be held to them.
        history = replace(history, recoveries=None)
    width = _width(history, source)
    if not width or (since is not None and not history.times[0] <= since < np.inf):
        return History(history[0], since, until)
    last = float(history.durations[0]) if since is None else since
    kept = history.until(last)
    stamp = min(float(last_stamps(kept)[0]), last)
    start = max(last, stamp + width if stamp >= 0 else 0.0)
    # Within its bin each event is anywhere, in the recorded order, but none crosses time 0.
    widths = np.where(kept.times < 0, np.minimum(width, -kept.times), width)
    times = kept.times + widths * rng.random(len(kept.times))
    pinned = pinned_times(Observation(model, kept, np.array([start]), np.zeros(0)), width)
    times = np.sort(np.where(np.isnan(pinned), times, pinned))
    recoveries = kept.recoveries
    if recoveries is not None:
        within = np.maximum(recoveries + width * rng.random(len(times)), times)
        recoveries = np.where(recoveries <= last, within, np.inf)
    events = replace(kept, times=times, recoveries=recoveries, started=True)[0]
    return History(events, start, max(until, start) if until >= last else until)


def _width(history: Cascades, source: Source) -> float:
    """That of the history's time bins: its own, or the fit's unless the history is finer."""
    if history.resolution:
        return max(history.resolution, source.resolution)
    return 0.0 if finer_than(history, source.resolution).any() else source.resolution
