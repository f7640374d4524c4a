"""What turns the setting of a simulation into SIR's: its recoveries."""

import math
from collections.abc import Mapping

import numpy as np

from hawkesn.cascade import Cascade, as_cascades
from hawkesn.likelihood.observation import Observation
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats
from hawkesn.simulation.clocks import constant_clock, recovery_clock, stepped_clock
from hawkesn.simulation.engine import RECOVERY, TIME, Setting
from hawkesn.simulation.schedules import Cells, cells_between
from hawkesn.simulation.unseen import (
    CONTACT_RATE,
    INFECTED,
    LATER_SWEEPS,
    OTHER_CAUSES,
    feasible_recoveries,
)


def with_recoveries(
    setting: Setting,
    model: Model,
    params: Mapping[str, float],
    history: Cascade | None,
    resume: bool = False,
) -> Setting:
    """If `history` has no recoveries, each run samples them given its infections.

    With `resume`, that chain goes on from where the runs of like parameters left it.
    """
    curve = model.curve(params)
    setting = setting._replace(recovery=recovery_clock(curve))
    if history is None or history.recoveries is not None:
        return setting
    times = setting.history[TIME]
    seen = len(times)
    unseen = np.empty((3, seen))
    unseen[CONTACT_RATE] = model.weights(history, params)[:seen]
    unseen[INFECTED] = np.arange(1, seen + 1)
    if history.imported is not None:
        unseen[INFECTED] -= history.imported[:seen].cumsum()
    if model.varies:
        unseen[OTHER_CAUSES], exposure = _under_levels(model, params, history, times, setting.since)
    else:
        unseen[CONTACT_RATE] *= curve.beta
        unseen[OTHER_CAUSES], exposure = model.background_rate(params), constant_clock(1.0)
    if history.started or history.imported is not None or history.initial is not None:
        declared = Observation(model, as_cascades(history), np.zeros(1), np.zeros(0)).is_declared
        if declared is not None:
            unseen[OTHER_CAUSES, declared[:seen]] = math.inf
    if resume:
        setting = setting._replace(burn_in=LATER_SWEEPS)
    else:
        setting.history[RECOVERY] = feasible_recoveries(times, curve, unseen[OTHER_CAUSES])
    return setting._replace(unseen=unseen, exposure=exposure)


def _under_levels(
    model: Model, params: Mapping[str, float], history: Cascade, times: Floats, since: float
) -> tuple[Floats, Floats]:
    """mu over beta at each of `times`, and the clock of beta."""
    betas, mus = model.levels(params)
    betas = betas if model.sir else betas * model.unit_curve(params).beta
    scale = cells_between(model.scale_basis, history.origin, 0.0, since)
    background = cells_between(model.background_basis, history.origin, 0.0, since)
    beta, mu = _level_at(scale, betas, times), _level_at(background, mus, times)
    # A case that came while beta was 0 says nothing of who was infectious.
    ratios = np.divide(mu, beta, out=np.full(len(times), math.inf), where=beta > 0)
    return ratios, stepped_clock(scale.edges, betas[scale.cells], since)


def _level_at(cells: Cells, levels: Floats, times: Floats) -> Floats:
    return levels[cells.cells[np.searchsorted(cells.edges[1:], times, side="right")]]
