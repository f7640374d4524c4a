"""Oracles for SIR with a background rate and marks. They share no code with the package."""

import math
from dataclasses import replace
from itertools import groupby

import numpy as np
from scipy.linalg import expm

from hawkesn import Cascade
from hawkesn.likelihood.choice import likelihood_of
from hawkesn.likelihood.observation import observe
from hawkesn.model import parse_model


def sir_likelihood(outbreaks, name, method, params, until=None):
    model = replace(parse_model(name, "mu" in params), method=method)
    return likelihood_of(observe(outbreaks, model, until))


def gillespie(rng, params, until, started=False):
    """Times, marks and recoveries. Unless the window has `started`, it opens with a case."""
    beta = params["beta"]
    rho = params.get("rho", 0)
    mu = params.get("mu", 0)
    now = rng.exponential(1 / mu) if started else 0.0
    times, marks, recoveries, infectious = [], [], [], []
    is_infection = True
    while now < until:
        if is_infection:
            infectious.append(len(times))
            times.append(now)
            marks.append(rng.choice([1, 4, 20]))
            recoveries.append(math.inf)
        else:
            recoveries[infectious.pop(rng.integers(len(infectious)))] = now
        pressure = sum(marks[case] ** rho for case in infectious)
        infections = (1 - len(times) / params["N"]) * (mu + beta * pressure)
        rate = infections + params["gamma"] * len(infectious)
        now += rng.exponential(1 / rate) if rate else math.inf
        is_infection = rng.random() * rate < infections
    return np.array(times), np.array(marks), np.array(recoveries)


def simulated(params, count, until, started=False, resolution=0, seed=1):
    """Outbreaks with their recoveries, rounded down to any `resolution`."""
    rng = np.random.default_rng(seed)
    outbreaks = []
    for _ in range(count):
        times, marks, recoveries = gillespie(rng, params, until, started)
        if resolution:
            # A first case that is given lies anywhere in its bin.
            shift = 0 if started else rng.uniform(0, resolution)
            times = resolution * np.floor((times + shift) / resolution)
            recoveries = resolution * np.floor((recoveries + shift) / resolution)
            inside = times < until
            times = times[inside]
            marks = marks[inside]
            recoveries = np.where(recoveries < until, recoveries, math.inf)[inside]
        outbreaks.append(Cascade(times, marks, recoveries, start=0 if started else None))
    return outbreaks


def by_forward_algorithm(times, until, params, started=False):
    """The log-likelihood of unmarked infections, as a hidden Markov chain of the infectious."""
    counts = np.arange(len(times) + 1)
    infections = params.get("mu", 0) + params["beta"] * counts
    recoveries = params["gamma"] * counts
    weights = np.where(counts == 0, 1.0, 0.0)
    now = infected = 0
    for time, tied in [*((time, len(list(group))) for time, group in groupby(times)), (until, 0)]:
        leaving = (1 - infected / params["N"]) * infections + recoveries
        weights = expm((np.diag(recoveries[1:], 1) - np.diag(leaving)) * (time - now)) @ weights
        if started or time > 0:
            for rank in range(infected, infected + tied):
                weights *= (1 - rank / params["N"]) * infections
        weights = np.roll(weights, tied)
        infected += tied
        now = time
    return math.log(weights.sum())
