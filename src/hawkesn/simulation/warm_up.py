"""Compile the simulators once, ahead of the jobs that use them."""

from hawkesn.simulation.hawkes import simulate


def warm_up() -> None:
    simulate("EXPN", {"kappa": 2, "theta": 1, "N": 5}, seed=0)
