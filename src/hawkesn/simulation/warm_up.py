"""Compile the simulators once, ahead of the jobs that use them."""

import numpy as np

from hawkesn.numerics.seeds import stream
from hawkesn.simulation.continued import continued_sizes
from hawkesn.simulation.final_size import final_sizes
from hawkesn.simulation.simulate import simulate


def warm_up() -> None:
    params = {"kappa": 2, "theta": 1, "N": 5}
    history = simulate("EXPN", params, seed=0)[0]
    continued_sizes(
        "EXPN",
        {name: np.array([value]) for name, value in params.items()},
        history,
        1.0,
        np.inf,
        stream(0),
    )
    final_sizes("EXPN", params, 1, 5, stream(0))
