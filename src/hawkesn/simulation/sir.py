"""Simulation of generalized SIR: any kernel's recovery law, with or without marks."""

import math
from collections.abc import Mapping

from numpy.typing import ArrayLike

from hawkesn.cascade import Cascade, Cascades
from hawkesn.simulation import runs
from hawkesn.simulation.clocks import constant_clock, recovery_clock
from hawkesn.simulation.engine import RECOVERY, TIME
from hawkesn.simulation.unseen import feasible_recoveries


def simulate_sir(
    model: str | runs.Fitted,
    params: Mapping[str, float] | None = None,
    *,
    count: int = 1,
    seed: runs.Seed = None,
    until: float = math.inf,
    marks: ArrayLike | None = None,
    history: Cascade | None = None,
    since: float | None = None,
    max_events: int = runs.DEFAULT_CAP,
) -> Cascades:
    """Draw `count` outbreaks, with their recoveries, from the SIR twin of a model or a fit.

    `params` may use either naming: `kappa` and `theta`, or `beta` and `gamma`. The options are
    those of `simulate`. A recovery after the end of a run is infinite, as is one that never comes.
    If `history` has no recoveries, each run samples them given its infections.
    """
    parsed, values, pool = runs.resolve(model, params, marks)
    curve = parsed.curve(values)
    curve.require_recovery_law()
    setting = runs.make_setting(
        parsed,
        history=history,
        since=since,
        until=until,
        marks=pool,
        max_events=max_events,
        population=values.get("N", math.inf),
        recovery=recovery_clock(curve),
    )
    if history is not None and history.recoveries is None:
        times = setting.history[TIME]
        setting.history[RECOVERY] = feasible_recoveries(times, curve, values.get("mu", 0.0))
        setting = setting._replace(
            unseen=curve.beta * parsed.weights(history, values)[: len(times)]
        )
    return runs.run_cascades(setting, constant_clock(curve.beta), values, count, seed)
