"""The intensity as its formula has it, a pair of events at a time, and integrated numerically."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.integrate import quad

from hawkesn import Cascade

KERNELS = {
    "EXP": lambda t, p: p["theta"] * np.exp(-p["theta"] * t),
    "PL": lambda t, p: (t + p["c"]) ** -(1 + p["theta"]),
    "QEXP": lambda t, p: (1 + (p["theta"] - 1) * t) ** (1 / (1 - p["theta"])),
    "SI": lambda t, p: np.ones_like(t),
    "GAUSS": lambda t, p: np.exp(-((t / p["theta"]) ** 2) / 2),
    "LINEAR": lambda t, p: np.maximum(1 - p["theta"] * t, 0),
    "ETAS": lambda t, p: (t + p["c"]) ** -p["p"],
}
NODES, WEIGHTS = np.polynomial.legendre.leggauss(30)


@dataclass
class Pairwise:
    """`kappa` and `mu` are functions of time, which jump only at `edges`. `mu` may be None."""

    cascade: Cascade
    end: float
    kernel: str
    params: dict
    weights: np.ndarray
    kappa: Callable
    mu: Callable | None
    edges: np.ndarray

    @property
    def local(self):
        imported = self.cascade.imported
        return np.ones(len(self.cascade), bool) if imported is None else ~imported

    @property
    def opens(self):
        return 0.0 if self.mu else max(self.cascade.times[0], 0.0)

    @property
    def scored(self):
        times = self.cascade.times
        can_open = self.mu is not None and self.cascade.started
        return np.flatnonzero(self.local & (times >= 0) & (can_open | (times > times[0])))

    def intensity(self, times, used_up=None):
        times = np.atleast_1d(times)
        lags = times[:, None] - self.cascade.times
        heights = np.where(lags > 0, KERNELS[self.kernel](np.abs(lags), self.params), 0.0)
        rates = self.kappa(times) * (heights @ self.weights) + (self.mu(times) if self.mu else 0)
        used_up = ((lags > 0) & self.local).sum(axis=1) if used_up is None else used_up
        return (1 - used_up / self.params.get("N", math.inf)) * rates

    def integral(self, start, stop):
        cuts = [start, stop, *self.edges, *self.cascade.times]
        if self.kernel == "LINEAR":
            cuts += list(self.cascade.times + 1 / self.params["theta"])
        total = 0.0
        for low, high in pairwise(np.unique(np.clip(cuts, start, stop))):
            if high == math.inf:
                total += quad(lambda t: self.intensity(t)[0], low, high, epsabs=1e-11)[0]
            else:
                half = (high - low) / 2
                total += half * WEIGHTS @ self.intensity(low + half * (1 + NODES))
        return total

    def residuals(self):
        stamps = [self.opens, *self.cascade.times[self.scored]]
        return [self.integral(start, stop) for start, stop in pairwise(stamps)]

    def loglik(self):
        # Of tied events, each finds the population less those listed before it.
        used_up = self.local.cumsum()[self.scored] - 1
        with np.errstate(divide="ignore"):
            logs = np.log(self.intensity(self.cascade.times[self.scored], used_up))
        return logs.sum() - self.integral(self.opens, self.end)
