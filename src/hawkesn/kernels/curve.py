"""A kernel at given parameter values, and the SIR recovery law that follows from it."""

import math
from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.errors import InputError
from hawkesn.kernels.contract import Kernel
from hawkesn.numerics.arrays import Floats


class Curve:
    """phi(t) with its parameters filled in. Every method takes and returns arrays."""

    def __init__(self, kernel: Kernel, params: Mapping[str, float]) -> None:
        self.kernel = kernel
        self.kappa = params["kappa"]
        self.values = {name: params[name] for name in kernel.parameters}

    def phi(self, t: ArrayLike) -> Floats:
        return self.kappa * self._call(self.kernel.shape, t)

    def log_phi(self, t: ArrayLike) -> Floats:
        log_kappa = math.log(self.kappa) if self.kappa > 0 else -math.inf
        return log_kappa + self._call(self.kernel.log_shape, t)

    def integral(self, t: ArrayLike) -> Floats:
        """The integral of phi from 0 to t, which may be infinite."""
        areas = self._call(self.kernel.integral, t)
        return self.kappa * areas if self.kappa > 0 else np.zeros_like(areas)

    @property
    def total(self) -> float:
        """The whole integral of phi: the branching factor without marks."""
        return float(self.integral(math.inf))

    def delay(self, area: ArrayLike) -> Floats:
        """The time at which `integral` reaches `area`; infinite if it never does."""
        areas = np.asarray(area, dtype=float)
        reached = areas < self.total
        delays = np.full(areas.shape, np.inf)
        delays[reached] = self._call(self.kernel.inverse_integral, areas[reached] / self.kappa)
        return delays

    @property
    def beta(self) -> float:
        """The infection rate of the SIR twin."""
        return float(self.phi(0.0))

    def survival(self, t: ArrayLike) -> Floats:
        """The chance of being still infectious t after the infection."""
        return np.exp(self.log_survival(t))

    def log_survival(self, t: ArrayLike) -> Floats:
        return self._call(self.kernel.log_shape, t) - self._call(self.kernel.log_shape, 0.0)

    def hazard(self, t: ArrayLike) -> Floats:
        """The recovery rate of someone still infectious; infinite where nobody is."""
        return np.where(self.log_survival(t) > -np.inf, self._call(self.kernel.hazard, t), np.inf)

    def density(self, t: ArrayLike) -> Floats:
        """The density of the time from infection to recovery."""
        survival = self.survival(t)
        return survival * np.where(survival > 0, self.hazard(t), 0.0)

    def recovery_time(self, share: ArrayLike) -> Floats:
        """The time at which `survival` is `share`. Uniform shares sample the recovery law."""
        return self._call(self.kernel.inverse_survival, share)

    def require_recovery_law(self) -> None:
        """Refuse a kernel that is no survival function, and so has no SIR twin."""
        t = np.concatenate(([0.0], np.logspace(-12, 12, 2401)))
        heights = self._call(self.kernel.shape, t)
        rising = np.flatnonzero(heights[1:] > np.minimum.accumulate(heights)[:-1] * (1 + 1e-9))
        if len(rising):
            cause = f"it increases near t = {t[rising[0] + 1]:.3g}"
        elif not 0 < heights[0] < math.inf:
            cause = f"it is {heights[0]:g} at t = 0"
        else:
            return
        raise InputError(
            f"the kernel {self.kernel.name} has no SIR twin at {self.values}: {cause}, so "
            "phi(t)/phi(0) cannot be the chance of being still infectious"
        )

    def _call(self, method: Callable[..., Floats], points: ArrayLike) -> Floats:
        array = np.asarray(points, dtype=float)
        # Zeros and infinities are proper values here: log 0, or an integral without end.
        with np.errstate(all="ignore"):
            return np.asarray(method(array.ravel(), **self.values)).reshape(array.shape)
