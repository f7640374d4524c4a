"""How often the search for any kernel ends as high as a far more thorough one, on real cascades."""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

import hawkesn
from benchmarks import samples, shapes
from benchmarks.timing import print_table
from hawkesn.cascade import Cascades, as_cascades
from hawkesn.likelihood.observation import observe
from hawkesn.likelihood.ranges import default_spaces
from hawkesn.likelihood.search.surface import LocalMaximum, Surface, Variant
from hawkesn.likelihood.tree.table import COARSE, EXACT
from hawkesn.model import parse_model
from hawkesn.numerics.seeds import stream
from hawkesn.parameters.constraints import Constraints

_SETS = {"pheme": 150, "seismic-large": 50}
_SIZES = (30, 250)
_TRIALS = 300
_STARTS = 30


def thorough(cascade: hawkesn.Cascade, model: str) -> float:
    """Local searches from the best of many random points in the range, and from as many others."""
    observation = observe(cascade, parse_model(model), None)
    space = default_spaces(observation, observation.jointly, Constraints()).of(0)
    surface = Surface(observation, space)
    variant = Variant(observation.model.marked, observation.model.finite)
    rng = stream(0, "optimum", model)
    points = rng.uniform(surface.low, surface.high, (_TRIALS, len(surface.low)))
    logliks = []
    for point in points:
        surface.move_to(point, COARSE)
        logliks.append(surface.loglik(variant))
    order = np.argsort(logliks)[::-1]
    half = _STARTS // 2
    maxima: list[LocalMaximum] = []
    for start in points[[*order[:half], *rng.choice(order[half : _TRIALS // 2], half)]]:
        maxima.append(surface.maximise_locally(start, variant, COARSE, 3e-4, maxima))
    maxima.sort(key=lambda maximum: -maximum.value)
    refined = (surface.maximise_locally(one.point, variant, EXACT, 1e-6, []) for one in maxima[:4])
    return max(maximum.value for maximum in refined)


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
