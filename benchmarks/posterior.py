"""How honest one outbreak's posterior is, how much its prior matters, and what it costs.

The outbreaks are simulated by code that shares nothing with the package. Each has at least 40
cases, and a mean time of 4 days from a case to those that it infects.
"""

import argparse
import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

import hawkesn
from benchmarks import rounding_simulators as hawkes
from benchmarks import rounding_sir as sir
from benchmarks.timing import duration, figure, print_table, timed
from hawkesn.fitting.diagnostics import quietly
from hawkesn.fitting.result import uncertainty_of
from hawkesn.fitting.uncertainty.prior import log_prior_of_branching

BRANCHING = "branching_factor_seen"
MODELS = ("EXPN", "PLN", "SIR")
VIEWS = ("exact", "daily", "cut at half")
# The true branching factor and N.
SETTINGS = ((1.2, 100), (1.2, 1000), (1.5, 300), (2, 100), (2, 2000), (3, 200), (5, 100), (5, 1000))
_FEWEST_CASES, _MEAN_DELAY = 40, 4.0


def _falling(power: float) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    return lambda r, n: (
        np.maximum(r, 1) ** -power / np.exp(log_prior_of_branching(np.maximum(r, 1)))
    )


# Each other prior, as a factor on the package's: from the branching factor and N.
PRIORS: dict[str, Callable[[np.ndarray, np.ndarray], np.ndarray]] = {
    "the package's": lambda r, n: np.ones_like(r),
    "1/R² above 1": _falling(2),
    "1/R above 1": _falling(1),
    "1/√R above 1": _falling(0.5),
    "the package's, times 1/√N": lambda r, n: n**-0.5,
}


def outbreak(model: str, branching: float, population: int, rng: np.random.Generator) -> np.ndarray:
    while True:
        if model == "SIR":
            times = np.sort(sir.outbreak(rng, branching, sir.exponential, population)[0])
        else:
            delays = hawkes.exponential if model == "EXPN" else hawkes.lomax
            times = hawkes.outbreak(rng, rng.random(), branching, delays, population)
        if len(times) >= _FEWEST_CASES:
            return _MEAN_DELAY * times


def trial(case: tuple[str, int, int], seed: int) -> list[dict[str, object]]:
    """One outbreak, in each view."""
    model, setting, repeat = case
    truth, population = SETTINGS[setting]
    rng = np.random.default_rng([seed, MODELS.index(model), setting, repeat])
    times, rows = outbreak(model, truth, population, rng), []
    for view in VIEWS:
        cascade = hawkesn.Cascade(np.floor(times) if view == "daily" else times)
        until = cascade.times[len(times) // 2] if view == "cut at half" else math.inf
        options = {"sir": model == "SIR", "resolution": float(view == "daily")}
        with quietly():
            fit = hawkesn.fit(cascade, "EXPN" if model == "SIR" else model, until, **options)
        posterior = uncertainty_of(fit).posterior
        medians = {
            name: posterior.reweighted(factor(posterior.values[BRANCHING], posterior.values["N"]))
            for name, factor in PRIORS.items()
        }
        (lower, upper), (fewest, most) = fit.branching_interval(), fit.intervals()["N"]
        rows.append(
            {"model": model, "setting": setting, "view": view}
            | {"maximum": fit.branching_factor / truth}
            | {"covers R": lower <= truth <= upper, "covers N": fewest <= population <= most}
            | {name: one.quantiles(BRANCHING, [0.5])[0] / truth for name, one in medians.items()}
        )
    return rows


def accuracy(trials: pd.DataFrame, view: str) -> Iterator[dict[str, str]]:
    groups = trials.groupby(["model", "setting", "view"])
    for setting, (truth, population) in enumerate(SETTINGS):
        row = {"R, N": f"{truth:g}, {population:,}"}
        for model in MODELS:
            own = groups.get_group((model, setting, view))
            median, maximum = own["the package's"].median(), own["maximum"].median()
            covered = ", ".join(f"{own[name].mean():.0%}" for name in ("covers R", "covers N"))
            row[model] = f"{median:.2f} ({figure(maximum)}); {covered}"
        yield row


def priors(trials: pd.DataFrame) -> Iterator[dict[str, str]]:
    own = trials.query("model == 'EXPN' and view == 'exact'").groupby("setting")
    for name in PRIORS:
        medians = zip(SETTINGS, own[name].median(), strict=True)
        yield {"Prior": name} | {f"{r:g}, {n:,}": f"{median:.2f}" for (r, n), median in medians}


def costs() -> Iterator[dict[str, str]]:
    """The median over five outbreaks of each size, with marks that have no effect."""
    rng = np.random.default_rng(0)
    for model, events in [*product(["mPLN"], (500, 5_000, 50_000)), ("EXPN", 500), ("SIR", 500)]:
        seconds = []
        for _ in range(5):
            times = np.empty(0)
            while len(times) < events:
                times = outbreak(model.lstrip("m"), 2, int(1.3 * events), rng)
            cascade = hawkesn.Cascade(times[:events], np.floor(rng.lognormal(5, 2, events)))
            name, as_sir = ("EXPN", True) if model == "SIR" else (model, False)
            with quietly():
                plain = timed(lambda one: hawkesn.fit(one, "mPLN").loglik, cascade)[0]
                hawkesn.fit(cascade, name, sir=as_sir).posterior()
                fit, start = hawkesn.fit(cascade, name, sir=as_sir), time.process_time()
            fit.posterior()
            seconds.append((time.process_time() - start, plain))
        posterior, plain = np.median(seconds, axis=0)
        yield {
            "Model": model,
            "Events": f"{events:,}",
            "Posterior": duration(posterior),
            "In plain mPLN fits": figure(posterior / plain),
        }


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.posterior", description=__doc__)
    parser.add_argument("--repeats", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    print_table("Cost", costs())
    cases = list(product(MODELS, range(len(SETTINGS)), range(arguments.repeats)))
    if not cases:
        return
    with ProcessPoolExecutor() as pool:
        results = pool.map(partial(trial, seed=arguments.seed), cases, chunksize=5)
        trials = pd.DataFrame([row for rows in results for row in rows])
    for view in VIEWS:
        print_table(
            f"Median (maximum) over truth; coverage of R, N: {view}", accuracy(trials, view)
        )
    print_table("Posterior median over truth, for EXPN on exact times", priors(trials))


if __name__ == "__main__":
    main()
