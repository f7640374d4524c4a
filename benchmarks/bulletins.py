"""SIR fitted to outbreaks as they are published: irregular running totals, and S, I and R."""

import argparse
import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd

import hawkesn
from benchmarks.timing import print_table
from hawkesn.numerics.arrays import Floats


def curve(
    rng: np.random.Generator, beta: float, gamma: float, people: int, ill: int, times: Floats
) -> pd.DataFrame:
    """S, I and R at `times`, of an outbreak that reaches a fifth. Gillespie's method."""
    while True:
        now, susceptible, infectious, rows = 0.0, people - ill, ill, []
        while len(rows) < len(times):
            infecting = beta * susceptible * infectious / people
            rate = infecting + gamma * infectious
            now += rng.exponential(1 / rate) if infectious else np.inf
            rows += [(susceptible, infectious)] * (np.searchsorted(times, now) - len(rows))
            is_case = rng.random() * rate < infecting
            susceptible, infectious = susceptible - is_case, infectious + (1 if is_case else -1)
        table = pd.DataFrame(rows, columns=["S", "I"]).assign(day=times)
        if table["S"].min() < 0.8 * people:
            return table.assign(R=people - table["S"] - table["I"])


def bulletin_days(rng: np.random.Generator, last: int) -> Floats:
    days = np.cumsum([0, 1, *rng.integers(1, 8, last)])
    return days[days <= last].astype(float)


def coverage(runs: int, seed: int) -> Iterator[dict[str, str]]:
    cases = {
        "Totals, 1 to 7 days apart": (0.5, 0.25, 600, 2, lambda rng: bulletin_days(rng, 90)),
        "S, I and R, 1 to 7 days apart": (0.5, 0.25, 600, 2, lambda rng: bulletin_days(rng, 90)),
        "S, I and R, as at Eyam": (5.1, 3.2, 261, 7, lambda _: np.delete(np.arange(9) / 2, 7)),
    }
    for title, (beta, gamma, people, ill, times) in cases.items():
        rng, found = np.random.default_rng(seed), []
        for _ in range(runs):
            table = curve(rng, beta, gamma, people, ill, times(rng))
            if title.startswith("Totals"):
                table = pd.DataFrame({"day": table["day"], "total_cases": people - table["S"]})
            fit = hawkesn.fit_sir(table, "EXPN", fixed={"N": people})
            truth = np.array([beta, gamma])
            lower, upper = np.transpose([fit.intervals()[name] for name in ("beta", "gamma")])
            ratios = [fit.params["beta"], fit.params["gamma"]] / truth
            found.append([ratios, (lower <= truth) & (truth <= upper)])
        yield {
            "Table": title,
            "Median beta, gamma over the truth": ", ".join(
                f"{x:.2f}" for x in np.median(found, 0)[0]
            ),
            "95% intervals cover them": ", ".join(f"{x:.0%}" for x in np.mean(found, 0)[1]),
        }


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.bulletins", description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        print_table("Simulated outbreaks, with N known", coverage(arguments.runs, arguments.seed))


if __name__ == "__main__":
    main()
