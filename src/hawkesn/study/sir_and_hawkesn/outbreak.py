"""Figure 1: one simulated outbreak of classic SIR, with its own intensity and HawkesN's."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from hawkesn.cascade import Cascade
from hawkesn.errors import InputError
from hawkesn.likelihood.loglik import intensity_at
from hawkesn.model import parse_model
from hawkesn.numerics.arrays import Floats
from hawkesn.simulation.simulate import simulate_sir

_TRIES = 1000


def large_outbreak(params: Mapping[str, float], rng: np.random.Generator) -> Cascade:
    """The first run to reach half the population. `params` are beta, gamma and N."""
    for _ in range(_TRIES):
        (run,) = simulate_sir("EXPN", params, seed=rng)
        if len(run) >= params["N"] / 2:
            return run
    raise InputError(
        f"none of {_TRIES} outbreaks at {dict(params)} reached half the population: raise beta"
    )


def intensities(outbreak: Cascade, params: Mapping[str, float]) -> pd.DataFrame:
    """The infection rate under SIR and HawkesN, until shortly after the last recovery."""
    assert outbreak.recoveries is not None
    times = drawing_times(np.append(outbreak.times, outbreak.recoveries))
    return pd.DataFrame(
        {
            "time": times,
            "SIR": sir_intensity(outbreak.times, outbreak.recoveries, params, times),
            "HawkesN": hawkesn_intensity(outbreak, params, times),
        }
    )


def drawing_times(jumps: Floats) -> Floats:
    """An even grid to a little past the last jump, and a time on either side of each jump."""
    end = 1.1 * jumps.max()
    times = np.concatenate((np.linspace(0, end, 300), jumps, jumps + 1e-9 * end))
    return np.unique(times[times > 0])


def sir_intensity(
    infections: Floats, recoveries: Floats, params: Mapping[str, float], times: Floats
) -> Floats:
    """beta I S/N just before each time. With a row of `recoveries` a history, it is their mean."""
    infected = np.searchsorted(infections, times)
    histories = recoveries.size / len(infections)
    recovered = np.searchsorted(np.sort(recoveries, axis=None), times) / histories
    return params["beta"] * (infected - recovered) * (1 - infected / params["N"])


def hawkesn_intensity(outbreak: Cascade, params: Mapping[str, float], times: Floats) -> Floats:
    return intensity_at(outbreak, "EXPN", parse_model("EXPN").from_sir(params), times)
