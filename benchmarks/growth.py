"""The time and memory of a whole fit, from a thousand events to a million."""

import tracemalloc
from collections.abc import Callable, Sequence

import numpy as np

import hawkesn
from benchmarks import contenders, samples, shapes
from benchmarks.timing import TIMES, duration, figure, print_table, timed
from hawkesn.cascade import Cascades

# Each model, and over how many cascades it is timed.
MODELS = {"EXP": 3, "mEXPN": 3, "PL": 3, "mPLN": 3, "mQEXPN": 3, "mLOGLOGISTICN": 1}
SIZES = (1_000, 10_000, 100_000, 1_000_000)


def _megabytes(model: str, cascade: hawkesn.Cascade) -> float:
    """NumPy reports its arrays to the tracer, and they are all that grows."""
    tracemalloc.start()
    fit = hawkesn.fit(cascade, model)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    if not fit.converged:
        print(f"{model} did not converge on {len(cascade):,} events")
    return peak / 1e6


def _row(model: str, costs: Sequence[float], text: Callable[[float], str]) -> dict[str, object]:
    cells = {f"{size:,} events": text(cost) for size, cost in zip(SIZES, costs, strict=True)}
    steepest = np.divide(costs[1:], costs[:-1]).max()
    return {"Model": f"`{model}`", **cells, "Steepest step": f"{steepest:.1f}{TIMES}"}


def report(cascades: Cascades) -> None:
    shapes.register()
    sets = [samples.grown(cascades, size, max(MODELS.values())) for size in SIZES]
    times, memory = [], []
    for model, count in MODELS.items():
        fit = contenders.ours(model, background=False)
        fit(sets[0][0])
        seconds = [float(np.mean([timed(fit, one)[0] for one in each[:count]])) for each in sets]
        times.append(_row(model, seconds, duration))
        peaks = [_megabytes(model, each[0]) for each in sets]
        memory.append(_row(model, peaks, lambda peak: f"{figure(peak)} MB"))
    print_table("Growth: time", times)
    print_table("Growth: memory", memory)
