"""What turns the setting of a simulation into SIR's: its recoveries."""

from collections.abc import Mapping

from hawkesn.cascade import Cascade
from hawkesn.model import Model
from hawkesn.simulation.clocks import recovery_clock
from hawkesn.simulation.engine import RECOVERY, TIME, Setting
from hawkesn.simulation.unseen import LATER_SWEEPS, feasible_recoveries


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
    if resume:
        setting = setting._replace(burn_in=LATER_SWEEPS)
    else:
        mu = model.background_rate(params)
        setting.history[RECOVERY] = feasible_recoveries(times, curve, mu)
    return setting._replace(unseen=curve.beta * model.weights(history, params)[: len(times)])
