"""What a whole marked, finite fit costs without a recursion, as a multiple of mPLN's."""

from collections.abc import Iterator

import numpy as np

from benchmarks import contenders, samples, shapes
from benchmarks.timing import TIMES, duration, figure, print_table, timed
from hawkesn.cascade import Cascades
from hawkesn.model import parse_model

BUILT_IN = ("GAMMA", "LOGNORMAL", "WEIBULL", "GAUSS", "LINEAR", "QUAD")


def _rows(cascades: Cascades) -> Iterator[dict[str, object]]:
    sets = [samples.prefixes(cascades, events, 5) for events in (500, 5000)]
    sets.append(samples.grown(cascades, 100_000, 1))
    base: list[float] = []
    for kernel in ("PL", *shapes.register(), *BUILT_IN):
        model = parse_model(f"m{kernel}N")
        fit = contenders.ours(model.name, background=False)
        fit(cascades.first(50)[0])
        seconds = [float(np.median([timed(fit, one)[0] for one in each])) for each in sets]
        base = base or seconds
        yield {"Model": f"`{model.name}`", "Shape parameters": len(model.kernel.parameters)} | {
            f"{len(each[0]):,} events": f"{duration(own)} ({figure(own / least)}{TIMES})"
            for each, own, least in zip(sets, seconds, base, strict=True)
        }


def report(cascades: Cascades) -> None:
    print_table("Any kernel", _rows(cascades))
