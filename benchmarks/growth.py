"""The time and memory of a whole fit, from a thousand events to a million."""

import time
import tracemalloc
from collections.abc import Callable

import numpy as np

import hawkesn
from benchmarks import contenders, samples, shapes
from benchmarks.timing import TIMES, duration, figure, print_table, timed
from hawkesn.cascade import Cascades
from hawkesn.numerics.arrays import Floats

# Each model, and over how many cascades it is timed.
MODELS = {"EXP": 3, "mEXPN": 3, "PL": 3, "mPLN": 3, "mQEXPN": 3, "mLOGLOGISTICN": 1}
SIZES = (1_000, 10_000, 100_000, 1_000_000)


def _cost(model: str, cascade: hawkesn.Cascade) -> tuple[float, float]:
    """Seconds and megabytes. NumPy reports its arrays to the tracer, and only they grow."""
    tracemalloc.start()
    start = time.process_time()
    fit = hawkesn.fit(cascade, model)
    seconds, peak = time.process_time() - start, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    if not fit.converged:
        print(f"{model} did not converge on {len(cascade):,} events")
    # Only a short fit feels the tracer.
    if seconds < 2:
        seconds = timed(contenders.ours(model, background=False), cascade)[0]
    return seconds, peak / 1e6


def _row(model: str, costs: Floats, text: Callable[[float], str]) -> dict[str, object]:
    cells = {f"{size:,} events": text(cost) for size, cost in zip(SIZES, costs, strict=True)}
    steepest = np.divide(costs[1:], costs[:-1]).max()
    return {"Model": f"`{model}`", **cells, "Steepest step": f"{steepest:.1f}{TIMES}"}


def report(cascades: Cascades) -> None:
    shapes.register()
    sets = [samples.grown(cascades, size, max(MODELS.values())) for size in SIZES]
    times, memory = [], []
    for model, count in MODELS.items():
        hawkesn.fit(sets[0][0], model)
        costs = np.array([[_cost(model, one) for one in each[:count]] for each in sets])
        seconds, peaks = costs.mean(axis=1).T
        times.append(_row(model, seconds, duration))
        memory.append(_row(model, peaks, lambda peak: f"{figure(peak)} MB"))
    print_table("Growth: time", times)
    print_table("Growth: memory", memory)
