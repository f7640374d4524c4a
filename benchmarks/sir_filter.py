"""The filter against the exact likelihood, and its cost, on simulated outbreaks."""

import math
import time

import numpy as np

import hawkesn
from hawkesn.fitting.diagnostics import quietly


def against_exact() -> None:
    for beta, gamma in ((0.5, 1.0), (1.5, 1.5), (1.5, 1.0), (2.5, 0.5)):
        runs = hawkesn.simulate_sir(
            "EXPN", {"beta": beta, "gamma": gamma, "N": 200}, count=200, seed=1
        )
        exact, near = (
            hawkesn.fit_sir(runs, "EXPN", math.inf, method=method, fixed={"N": 200}).params
            for method in ("exact", "filter")
        )
        shifts = ", ".join(
            f"{name} {near[name] / exact[name] - 1:+.1%}" for name in ("beta", "gamma")
        )
        print(f"beta {beta}, gamma {gamma}: the filter is off the exact fit by {shifts}")


def cost(cases: int, models: tuple[str, ...]) -> None:
    """Marks are spread as widely as follower counts are."""
    marks = np.random.default_rng(0).lognormal(5.5, 2, 5000).round()
    truth = {"beta": 0.5, "theta": 1.5, "c": 2, "rho": 0.2, "N": 1.25 * cases}
    runs = hawkesn.simulate_sir("mPLN", truth, count=8, seed=1, marks=marks, max_events=2 * cases)
    largest = max(runs, key=len)
    outbreak = hawkesn.Cascade(largest.times, largest.marks)
    for model in models:
        hawkesn.fit_sir(hawkesn.Cascade(outbreak.times[:20], outbreak.marks[:20]), model)
        start = time.process_time()
        hawkesn.fit_sir(outbreak, model, math.inf, method="filter")
        print(f"{model}, {len(outbreak):,} cases: {time.process_time() - start:.2f} s", flush=True)


if __name__ == "__main__":
    with quietly():
        against_exact()
        cost(1_000, ("PLN", "mPLN", "GAMMAN", "mGAMMAN", "mLOGNORMALN", "mWEIBULLN", "LINEARN"))
        for cases in (10_000, 100_000):
            cost(cases, ("PLN",))
