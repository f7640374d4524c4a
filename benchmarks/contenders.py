"""Each contender as a function from a cascade to the log-likelihood of its whole fit.

The peers run with their documented defaults. They have a background rate, and score the first
event, which hawkesn takes as given. So log mu is taken off theirs to compare like with like.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize
from scipy.special import hyp2f1

import hawkesn
from hawkesn.likelihood.hawkes.sums import ShapeSums
from hawkesn.likelihood.observation import observe
from hawkesn.likelihood.ranges import default_spaces
from hawkesn.model import parse_model
from hawkesn.numerics.arrays import Floats
from hawkesn.parameters.constraints import Constraints

Contender = Callable[[hawkesn.Cascade], float]


def ours(model: str, background: bool) -> Contender:
    return lambda cascade: hawkesn.fit(cascade, model, background=background).loglik


def _peer_times(cascade: hawkesn.Cascade) -> tuple[Floats, float]:
    # Some peers drop or refuse an event on an end of the window.
    return cascade.times + 1e-9, float(cascade.times[-1]) + 2e-9


def intensify(kernel: str, *start: float) -> Contender:
    def fit(cascade: hawkesn.Cascade) -> float:
        import intensify as its

        times, end = _peer_times(cascade)
        result = its.Hawkes(mu=0.5, kernel=getattr(its, kernel)(*start)).fit(times, T=end)
        return result.log_likelihood - math.log(result.flat_params()["mu"])

    return fit


def hawkesbook(kernel: str) -> Contender:
    def fit(cascade: hawkesn.Cascade) -> float:
        import hawkesbook as book

        times, end = _peer_times(cascade)
        found = getattr(book, f"{kernel}_mle")(times, end)
        return getattr(book, f"{kernel}_log_likelihood")(times, end, found) - math.log(found[0])

    return fit


def hawkesbook_own_kernel(cascade: hawkesn.Cascade) -> float:
    """The log-logistic kernel, in NumPy and with its integral in closed form, under L-BFGS-B."""
    import hawkesbook as book

    def rate(t: float, past: Floats, values: Floats) -> float:
        mu, kappa, median, power = values
        return mu + kappa * (1 / (1 + ((t - past) / median) ** power)).sum()

    def area(t: float, past: Floats, values: Floats) -> float:
        (mu, kappa, median, power) = values
        lags = t - past
        shares = hyp2f1(1, 1 / power, 1 + 1 / power, -((lags / median) ** power))
        return mu * t + kappa * lags @ shares

    def cost(logs: Floats) -> float:
        return -book.log_likelihood(times, end, np.exp(logs), rate, area)

    times, end = _peer_times(cascade)
    gap = end / len(times)
    start = np.log([0.1 / gap, 0.05 / gap, 10 * gap, 2.5])
    box = [*np.c_[start - 15, start + 15][:3], np.log([0.2, 10])]
    found = minimize(cost, start, method="L-BFGS-B", bounds=box)
    return -found.fun - found.x[0]


def direct_sum(model: str) -> Contender:
    """The package's own sum over pairs, with kappa and N solved for, under L-BFGS-B."""

    def fit(cascade: hawkesn.Cascade) -> float:
        observation = observe(cascade, parse_model(model), None)
        space = default_spaces(observation, observation.jointly, Constraints()).of(0)
        sums = ShapeSums(observation)
        names = space.free([*observation.model.shape, "rho"])
        unit = {**space.low, observation.model.scale: 1.0}

        def cost(point: Floats) -> float:
            sums.sum_directly(space.moved(unit, names, point))
            return -sums.best(space.low, space.high).loglik

        box = space.box(names)
        starts = np.linspace(box[:, 0], box[:, 1], 7)[2:5]
        return -min(minimize(cost, start, method="L-BFGS-B", bounds=box).fun for start in starts)

    return fit


def hawkespylib(cascade: hawkesn.Cascade) -> float:
    from HawkesPyLib.inference import ApproxPowerlawHawkesProcessInference as Inference

    model = Inference("powlaw", m=5.0, M=5, rng=np.random.default_rng(0))
    model.estimate(*_peer_times(cascade))
    # A search that fails leaves no result.
    return model.logL - math.log(model.mu) if hasattr(model, "logL") else -math.inf


def omi_hawkes(cascade: hawkesn.Cascade) -> float:
    import Hawkes

    if not Hawkes.model.cython_import:
        raise ImportError("its compiled part did not build")
    times, end = _peer_times(cascade)
    model = Hawkes.estimator().set_kernel("pow").set_baseline("const")
    # Its search has no limit of its own, and never ends once it meets a NaN.
    model.fit(times, [0, end], opt={"stop": 200})
    return model.L - math.log(model.parameter["mu"])


def numpy_direct_sum(cascade: hawkesn.Cascade) -> float:
    """mPLN as one would first write it: all pairs in NumPy, under L-BFGS-B from ten starts."""
    assert cascade.marks is not None
    size = len(cascade)
    marks = np.maximum(cascade.marks, 1)
    later, earlier = np.tril_indices(size, -1)
    lags = cascade.times[later] - cascade.times[earlier]

    def cost(point: Floats) -> float:
        kappa, theta, c, population = np.exp(point[:4])
        weights = (kappa * marks ** point[4])[earlier]
        decay = (lags + c) ** -theta
        rates = np.bincount(later, weights * decay / (lags + c), size)[1:]
        areas = np.bincount(later, weights * (c**-theta - decay) / theta, size)
        susceptible = 1 - np.arange(1, size) / population
        return susceptible @ np.diff(areas) - np.log(susceptible * rates).sum()

    box = np.array([*np.log([(1e-9, 1e9), (1e-3, 10), (0.1, 300), (size, 1e7)]), (0, 1)])
    likely = np.array([*np.log([(1e-3, 1), (0.1, 2), (1, 300), (size, 10 * size)]), (0, 1)])
    starts = np.random.default_rng(0).uniform(likely[:, 0], likely[:, 1], size=(10, 5))
    return -min(minimize(cost, start, method="L-BFGS-B", bounds=box).fun for start in starts)
