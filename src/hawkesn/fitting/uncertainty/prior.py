"""The prior of the posterior. Within a fit's ranges, it is

- flat in the logarithms of N and of the kernel's shape parameters, and flat in rho;
- in the logarithm of the branching factor R: flat from 0.1 to 1, falling as 1/R to 3, flat again
  to 10, and falling as 1/R^2 beyond;
- as Jeffreys's for a Poisson rate, the root of the value in its logarithm, for mu and for R below
  0.1, since the likelihood alone may allow either to be zero.

None of it has a unit of time, and only the marks in R come from the data.
"""

from collections.abc import Mapping

import numpy as np

from hawkesn.model import Columns
from hawkesn.numerics.arrays import Floats

_FLAT_FROM = 0.1
# An outbreak that reaches nearly everyone fits any R above about 3 alike, so there the prior sets
# the median. Falling all the way as 1/R, it put a true 5 at 3.3. The two ends were chosen on
# simulated outbreaks; few diseases are known to pass the second.
_SHELF = (3.0, 10.0)


def log_prior_of_branching(branching: Floats) -> Floats:
    """The log density of log R, up to a constant."""
    logs = np.log(branching)
    start, end = np.log(_SHELF)
    rise = np.minimum(logs - np.log(_FLAT_FROM), 0) / 2
    return rise - np.clip(logs, 0, start) - 2 * np.maximum(logs - end, 0)


def log_prior_of_others(params: Columns, sizes: Mapping[str, float], mark: str) -> Floats | float:
    """The log density of the positions log(1 + rho), log(N - size + 1) and log mu.

    `sizes` has the least of each population. That of a shape parameter's logarithm is constant.
    """
    total: Floats | float = 0.0
    if mark in params:
        total = total + np.log1p(params[mark])
    for name in filter(params.__contains__, sizes):
        total = total + np.log1p(-(sizes[name] - 1) / params[name])
    if "mu" in params:
        total = total + np.log(params["mu"]) / 2
    return total
