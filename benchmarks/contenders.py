"""Each contender as a function from a cascade to the log-likelihood of its whole fit.

The peers run with their documented defaults. They have a background rate, and score the first
event, which hawkesn takes as given. So log mu is taken off theirs to compare like with like.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

import hawkesn
from hawkesn.numerics.arrays import Floats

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


def hawkespylib(cascade: hawkesn.Cascade) -> float:
    from HawkesPyLib.inference import ApproxPowerlawHawkesProcessInference as Inference

    model = Inference("powlaw", m=5.0, M=5, rng=np.random.default_rng(0))
    model.estimate(*_peer_times(cascade))
    return model.logL - math.log(model.mu)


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
    size, marks = len(cascade), np.maximum(cascade.marks, 1)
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
    starts = np.random.default_rng(0).uniform(*likely.T, size=(10, 5))
    return -min(minimize(cost, start, method="L-BFGS-B", bounds=box).fun for start in starts)
