"""Oracles for SIR with steps in its rates and with given cases. They share no code with it."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.linalg import expm

from hawkesn import Cascade
from hawkesn.cascade import as_cascades
from hawkesn.likelihood.choice import likelihood_of
from hawkesn.likelihood.observation import observe
from hawkesn.model import parse_model
from hawkesn.variation.choices import Observed, bases_for


def stepped(name, method, outbreaks, until, beta_steps=(), mu_steps=None):
    """The model whose rates change at these times. It has no background if `mu_steps` is None."""
    cascades = as_cascades(outbreaks)
    observed = Observed(cascades, np.full(len(cascades), float(until)), 0)
    scale, background = (
        bases_for(list(steps), observed)[0] if steps else None for steps in (beta_steps, mu_steps)
    )
    model = parse_model(name, mu_steps is not None)
    return replace(model, method=method, scale_basis=scale, background_basis=background)


@dataclass
class Setting:
    """One outbreak, observed from 0 to `until`, with each rate's steps and their levels."""

    outbreak: Cascade
    until: float
    steps: list
    betas: list
    gamma: float
    size: float
    mu_steps: list | None = None
    mus: tuple = (0.0,)

    def likelihood(self, method, name="EXPN"):
        model = stepped(name, method, self.outbreak, self.until, self.steps, self.mu_steps)
        return likelihood_of(observe(self.outbreak, model, self.until))

    def params(self, model):
        weights = zip(model.weight_names, [*self.betas, *self.mus], strict=False)
        return dict(weights) | {"gamma": self.gamma, "N": self.size}

    def loglik(self, method):
        likelihood = self.likelihood(method)
        return likelihood(self.params(likelihood.model))

    def rates(self, time):
        beta = self.betas[sum(step <= time for step in self.steps)]
        mu = self.mus[sum(step <= time for step in self.mu_steps or [])]
        return (beta, mu) if time >= 0 else (0.0, 0.0)

    def is_imported(self, case):
        return self.outbreak.imported is not None and self.outbreak.imported[case]

    def is_scored(self, case):
        times = self.outbreak.times
        is_first = self.mu_steps is None and times[case] == times[0]
        return times[case] >= 0 and not is_first and not self.is_imported(case)

    def spans(self, further=()):
        cuts = {0, *self.outbreak.times, *self.steps, *(self.mu_steps or []), *further}
        return pairwise([*sorted(cut for cut in cuts if cut <= self.until), self.until])

    def by_forward_algorithm(self):
        """As a hidden Markov chain of the number infectious."""
        times = self.outbreak.times
        counts = np.arange(len(times) + 1)
        weights = np.where(counts == 0, 1.0, 0.0)
        total = infected = 0
        for start, end in self.spans():
            beta, mu = self.rates(start)
            tied = np.flatnonzero(times == start)
            for case in tied:
                if self.is_scored(case):
                    weights = weights * (1 - infected / self.size) * (mu + beta * counts)
                infected += not self.is_imported(case)
            leaving = (1 - infected / self.size) * (mu + beta * counts) + self.gamma * counts
            generator = np.diag(self.gamma * counts[1:], 1) - np.diag(leaving)
            weights = expm(generator * (end - start)) @ np.roll(weights, len(tied))
            if not weights.sum():
                return -math.inf
            total += math.log(weights.sum())
            weights /= weights.sum()
        return total

    def by_filter(self):
        """With each case's chance of being infectious, as if they were independent."""
        times = self.outbreak.times
        chances = np.zeros(0)
        total = infected = 0
        for start, end in self.spans():
            beta, mu = self.rates(start)
            tied = np.flatnonzero(times == start)
            for case in tied:
                if self.is_scored(case):
                    rate = mu + beta * chances.sum()
                    total += math.log((1 - infected / self.size) * rate)
                    chances = chances + chances * (1 - chances) * beta / rate
                infected += not self.is_imported(case)
            chances = np.append(chances, np.ones(len(tied)))
            share = 1 - infected / self.size
            leaving = beta * share + self.gamma
            stays = math.exp(-leaving * (end - start))
            silent = 1 - chances * (1 - stays) * beta * share / leaving
            total += np.log(silent).sum() - mu * share * (end - start)
            chances = chances * stays / silent
        return total

    def by_formula(self):
        """With the recoveries observed."""
        times, recoveries = self.outbreak.times, self.outbreak.recoveries
        total = infected = 0
        for start, end in self.spans(recoveries):
            beta, mu = self.rates(start)
            for case in np.flatnonzero(times == start):
                if self.is_scored(case):
                    infectious = np.sum((times < start) & (recoveries >= start))
                    total += math.log((1 - infected / self.size) * (mu + beta * infectious))
                infected += not self.is_imported(case)
            infectious = np.sum((times <= start) & (recoveries > start))
            total -= (1 - infected / self.size) * (mu + beta * infectious) * (end - start)
            total -= self.gamma * infectious * (end - start) * (start >= 0)
        return total + math.log(self.gamma) * np.sum((recoveries >= 0) & (recoveries <= self.until))


def gillespie(rng, steps, betas, gamma, size, until, seeds=1, imports=0.0):
    """Times, recoveries and which cases are imported. The seeds fall ill at 0."""
    times, recoveries, imported = [0.0] * seeds, [math.inf] * seeds, [False] * seeds
    infectious = list(range(seeds))
    now, infected = 0.0, seeds
    for beta, end in zip(betas, [*steps, until], strict=True):
        while True:
            local = beta * (1 - infected / size) * len(infectious)
            rate = local + imports + gamma * len(infectious)
            now += rng.exponential(1 / rate) if rate else math.inf
            if now >= end:
                now = end
                break
            pick = rng.random() * rate
            if pick < local + imports:
                infectious.append(len(times))
                times.append(now)
                recoveries.append(math.inf)
                imported.append(pick >= local)
                infected += pick < local
            else:
                recoveries[infectious.pop(rng.integers(len(infectious)))] = now
    return np.array(times), np.array(recoveries), np.array(imported)
