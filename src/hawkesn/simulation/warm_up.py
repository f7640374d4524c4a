"""Compile the simulators once, ahead of the jobs that use them."""

from hawkesn.numerics.seeds import stream
from hawkesn.simulation.final_size import final_sizes
from hawkesn.simulation.hawkes import simulate


def warm_up() -> None:
    params = {"kappa": 2, "theta": 1, "N": 5}
    simulate("EXPN", params, seed=0)
    final_sizes("EXPN", params, 1, 5, stream(0))
