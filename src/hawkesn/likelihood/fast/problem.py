"""One likelihood's events, work arrays and family of decay, and the sums at a given shape."""

from typing import NamedTuple

from hawkesn.likelihood.fast.events import Events, Sums, weigh
from hawkesn.likelihood.fast.exponential import exponential_sums
from hawkesn.likelihood.fast.power_law import Mixture, power_law_sums
from hawkesn.likelihood.fast.profile import Limits
from hawkesn.numerics.compiled import compiled

# The three numbers of a shape.
EXPONENT, RATE, RHO = range(3)


class Family(NamedTuple):
    power_law: bool
    tied: bool  # r = 1/a
    scaled: bool  # beta = kappa * r^a, or kappa * r for an exponential; otherwise kappa
    marked: bool
    finite: bool
    subcritical: bool
    critical_rho: float  # E[m^rho] = critical_rho / (critical_rho - rho)


class Problem(NamedTuple):
    events: Events
    sums: Sums
    mixture: Mixture
    family: Family
    limits: Limits  # with kappa's in the place of beta's


@compiled
def fill_sums(problem: Problem, a: float, rate: float, rho: float) -> None:
    events, sums, family = problem.events, problem.sums, problem.family
    weigh(events, sums, rho)
    if family.power_law:
        power_law_sums(events, sums, problem.mixture, a, rate, family.marked, family.finite)
    else:
        exponential_sums(events, sums, rate, family.finite)
