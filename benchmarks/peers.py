"""Time whole fits against other packages: one thread, warm, on prefixes of real cascades."""

import sys
from contextlib import redirect_stdout
from dataclasses import dataclass

import numba
import numpy as np

from benchmarks import contenders, shapes
from benchmarks.samples import prefixes
from benchmarks.timing import TIMES, duration, figure, print_table, timed
from hawkesn.cascade import Cascades
from hawkesn.numerics.arrays import Floats

# A peer gets no further cascade once it has spent so many seconds.
_CASCADES, _PATIENCE = 5, 4.0


@dataclass(frozen=True)
class Race:
    """hawkesn against the fastest of some peers."""

    model: str
    events: int
    peers: dict[str, contenders.Contender]
    background: bool = True


_EXACT = {"intensify, `PowerLawKernel`": contenders.intensify("PowerLawKernel", 0.5, 0.5, 1.0)}
_LINEAR = {
    "intensify, `ApproxPowerLawKernel`": contenders.intensify(
        "ApproxPowerLawKernel", 0.5, 0.5, 0.01
    ),
    "HawkesPyLib": contenders.hawkespylib,
    "`Hawkes`": contenders.omi_hawkes,
}
_EXPONENTIAL = {
    "intensify, `ExponentialKernel`": contenders.intensify("ExponentialKernel", 0.5, 1.0),
    "hawkesbook, `exp_mle`": contenders.hawkesbook("exp"),
}
_DIRECT = {"The direct sum, from three starts": contenders.direct_sum("mLOGLOGISTICN")}
RACES = [
    Race("PL", 500, _EXACT),
    Race("PL", 2000, _EXACT),
    Race("PL", 500, {"hawkesbook, `power_mle`": contenders.hawkesbook("power")}),
    Race("PL", 500, _LINEAR),
    Race("PL", 5000, _LINEAR),
    Race("EXP", 500, _EXPONENTIAL),
    Race("EXP", 5000, _EXPONENTIAL),
    Race("mPLN", 500, {"NumPy's direct sum, from ten starts": contenders.numpy_direct_sum}, False),
    Race("LOGLOGISTIC", 500, {"hawkesbook, `log_likelihood`": contenders.hawkesbook_own_kernel}),
    Race("LOGLOGISTIC", 2000, {"hawkesbook, `log_likelihood`": contenders.hawkesbook_own_kernel}),
    Race("mLOGLOGISTICN", 500, _DIRECT, background=False),
]


def _results(fit: contenders.Contender, cascades: Cascades, events: int) -> Floats:
    """A row of seconds and log-likelihood for each cascade."""
    fit(prefixes(cascades, 50, 1)[0])
    rows: list[tuple[float, float]] = []
    for cascade in prefixes(cascades, events, _CASCADES):
        if sum(seconds for seconds, _ in rows) < _PATIENCE:
            rows.append(timed(fit, cascade))
    return np.array(rows)


def run(race: Race, cascades: Cascades, notes: list[str]) -> dict[str, object] | None:
    found, where = {}, f"{race.model}, {race.events:,} events"
    for name, fit in race.peers.items():
        try:
            # What a peer prints would break up the table.
            with redirect_stdout(sys.stderr):
                found[name] = _results(fit, cascades, race.events)
        except ImportError as error:
            notes.append(f"{where}: {name} is left out: {error}")
    if not found:
        return None
    typical = {name: float(np.median(rows[:, 0])) for name, rows in found.items()}
    fastest, *others = sorted(typical, key=typical.__getitem__)
    notes += [f"{where}: {name} took {duration(typical[name])}" for name in others]
    peer = found[fastest]
    own = _results(contenders.ours(race.model, race.background), cascades, race.events)[: len(peer)]
    seconds = float(np.median(own[:, 0]))
    return {
        "Model": f"`{race.model}`",
        "Events": f"{race.events:,}",
        "Cascades": len(peer),
        "hawkesn": duration(seconds),
        "Peer": fastest,
        "Its time": duration(typical[fastest]),
        "Faster by": f"{figure(typical[fastest] / seconds)}{TIMES}",
        "Least lead": f"{round((own[:, 1] - peer[:, 1]).min(), 2) + 0:.2f}",
    }


def report(cascades: Cascades) -> None:
    numba.set_num_threads(1)
    shapes.register()
    notes: list[str] = []
    print_table("Against other packages", filter(None, (run(r, cascades, notes) for r in RACES)))
    print("", *notes, sep="\n")
