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
    "STEP": lambda t, p: sum(
        area / (high - low) * ((low <= t) & (t < high))
        for area, (low, high) in zip(p["areas"], pairwise(p["edges"]), strict=True)
    ),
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

    def excitation(self, times, lags):
        heights = np.where(lags > 0, KERNELS[self.kernel](np.abs(lags), self.params), 0.0)
        return self.kappa(times) * (heights @ self.weights)

    def intensity(self, times, used_up=None):
        times = np.atleast_1d(times)
        lags = times[:, None] - self.cascade.times
        rates = self.excitation(times, lags) + (self.mu(times) if self.mu else 0)
        used_up = ((lags > 0) & self.local).sum(axis=1) if used_up is None else used_up
        return (1 - used_up / self.params.get("N", math.inf)) * rates

    def integral(self, start, stop):
        cuts = [start, stop, *self.edges, *self.cascade.times]
        if self.kernel == "LINEAR":
            cuts += list(self.cascade.times + 1 / self.params["theta"])
        total = 0.0
        cuts = np.unique(np.clip(cuts, start, stop))
        if stop == math.inf:
            cuts = cuts[:-1]
            total += quad(lambda t: self.intensity(t)[0], cuts[-1], stop, epsabs=1e-11)[0]
        halves = np.diff(cuts)[:, None] / 2
        nodes = cuts[:-1, None] + halves * (1 + NODES)
        return total + (halves * WEIGHTS).ravel() @ self.intensity(nodes.ravel())

    def residuals(self):
        stamps = [self.opens, *self.cascade.times[self.scored]]
        return [self.integral(start, stop) for start, stop in pairwise(stamps)]

    def loglik(self):
        # Of tied events, each finds the population less those listed before it.
        used_up = self.local.cumsum()[self.scored] - 1
        with np.errstate(divide="ignore"):
            logs = np.log(self.intensity(self.cascade.times[self.scored], used_up))
        return logs.sum() - self.integral(self.opens, self.end)


@dataclass
class OfType(Pairwise):
    """One type's part. For each parent's type, `links` has its kappa and its kernel's values."""

    child: object = None
    links: dict | None = None

    @property
    def local(self):
        return super().local & (self.cascade.types == self.child)

    def excitation(self, times, lags):
        total = 0.0
        for parent, (kappa, shape) in self.links.items():
            heights = np.where(lags > 0, KERNELS[self.kernel](np.abs(lags), shape), 0.0)
            total += kappa(times) * (heights @ (self.weights * (self.cascade.types == parent)))
        return total
