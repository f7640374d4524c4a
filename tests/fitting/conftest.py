import numpy as np
import pytest


@pytest.fixture(scope="session")
def stream():
    """A function that simulates EXP with a background rate, a generation at a time."""

    def simulate(mu, kappa, theta, end, seed=0):
        rng = np.random.default_rng(seed)
        generations = [rng.uniform(0, end, rng.poisson(mu * end))]
        while len(parents := generations[-1]):
            parents = np.repeat(parents, rng.poisson(kappa, len(parents)))
            children = parents + rng.exponential(1 / theta, len(parents))
            generations.append(children[children < end])
        return np.sort(np.concatenate(generations))

    return simulate
