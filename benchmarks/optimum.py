"""How often the search for any kernel ends as high as a far more thorough one, on real cascades."""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

import hawkesn
from benchmarks import samples, shapes
from benchmarks.timing import print_table
from hawkesn.cascade import Cascades, as_cascades
from hawkesn.likelihood.search.surface import Peak, Surface, Variant
from hawkesn.fitting.space import Options, search_space
from hawkesn.likelihood.observation import observe
from hawkesn.likelihood.tree.table import EXACT, SKETCH
from hawkesn.model import parse_model
from hawkesn.numerics.seeds import stream

_SETS, _SIZES = {"pheme": 150, "seismic-large": 50}, (30, 250)
_TRIALS, _CLIMBS = 300, 30


def thorough(cascade: hawkesn.Cascade, model: str) -> float:
    """Climb from the best of many random points in the whole range, and from as many others."""
    seen = observe(cascade, parse_model(model), None)
    surface = Surface(seen, *search_space(seen, np.array([0, 1]), Options()).of(0), False)
    variant, rng = Variant(seen.model.marked, seen.model.finite), stream(0, "optimum", model)
    points, heights = rng.uniform(surface.low, surface.high, (_TRIALS, len(surface.low))), []
    for point in points:
        surface.visit(point, SKETCH)
        heights.append(surface.height(variant))
    order, half = np.argsort(heights)[::-1], _CLIMBS // 2
    peaks: list[Peak] = []
    for start in points[[*order[:half], *rng.choice(order[half : _TRIALS // 2], half)]]:
        peaks.append(surface.climb(start, variant, SKETCH, 3e-4, peaks))
    peaks.sort(key=lambda peak: -peak.value)
    return max(surface.climb(peak.point, variant, EXACT, 1e-6, []).value for peak in peaks[:4])


def _chosen(folder: Path) -> Cascades:
    chosen: list[hawkesn.Cascade] = []
    for name, count in _SETS.items():
        cascades = samples.read(folder, name)
        large = np.flatnonzero(cascades.sizes >= _SIZES[0])
        chosen += cascades.take(stream(0, name).choice(large, count, replace=False))
    return as_cascades(chosen).first(_SIZES[1])


def _rows(cascades: Cascades, models: Sequence[str]) -> Iterator[dict[str, object]]:
    for model in models:
        found = hawkesn.fit_each(cascades, model)["loglik"].to_numpy()
        shortfalls = np.array([thorough(cascade, model) for cascade in cascades]) - found
        yield {
            "Model": f"`{model}`",
            "Shape parameters": len(parse_model(model).kernel.parameters),
            "Within 0.001, or higher": f"{(shortfalls <= 1e-3).sum()} of {len(found)}",
            "Worst shortfall": f"{max(shortfalls.max(), 0):.3f}",
        }


def main() -> None:
    usual = [f"m{kernel}N" for kernel in ("LINEAR", *shapes.register())]
    parser = argparse.ArgumentParser(prog="python -m benchmarks.optimum", description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", default=samples.FOLDER, help="the samples")
    parser.add_argument("--models", nargs="+", default=usual)
    arguments = parser.parse_args()
    print_table("The search", _rows(_chosen(arguments.data), arguments.models))


if __name__ == "__main__":
    main()
