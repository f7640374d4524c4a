"""Time whole fits against other packages: one thread, warm, on prefixes of real cascades."""

import warnings
from dataclasses import dataclass

import numba
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks import contenders
from benchmarks.samples import prefixes
from benchmarks.timing import timed
from hawkesn.cascade import Cascades

_CASCADES = 5


@dataclass(frozen=True)
class Race:
    """hawkesn against the fastest of some peers."""

    model: str
    events: int
    target: float
    peers: dict[str, contenders.Contender]
    background: bool = True


_EXACT = {"intensify PowerLawKernel": contenders.intensify("PowerLawKernel", 0.5, 0.5, 1.0)}
_LINEAR = {
    "intensify ApproxPowerLawKernel": contenders.intensify("ApproxPowerLawKernel", 0.5, 0.5, 0.01),
    "HawkesPyLib": contenders.hawkespylib,
    "Hawkes": contenders.omi_hawkes,
}
_EXPONENTIAL = {
    "intensify ExponentialKernel": contenders.intensify("ExponentialKernel", 0.5, 1.0),
    "hawkesbook exp_mle": contenders.hawkesbook("exp"),
}
RACES = [
    Race("PL", 500, 10, _EXACT),
    Race("PL", 5000, 100, _EXACT),
    Race("PL", 500, 500, {"hawkesbook power_mle": contenders.hawkesbook("power")}),
    Race("PL", 500, 3, _LINEAR),
    Race("PL", 5000, 3, _LINEAR),
    Race("EXP", 500, 2, _EXPONENTIAL),
    Race("EXP", 5000, 2, _EXPONENTIAL),
    Race("mPLN", 500, 1000, {"NumPy direct sum": contenders.numpy_direct_sum}, background=False),
]


def run(race: Race, cascades: Cascades) -> dict[str, object]:
    rows = []
    entrants = {"hawkesn": contenders.ours(race.model, race.background), **race.peers}
    print(f"\n{race.model}, {race.events} events")
    for name, fit in entrants.items():
        try:
            fit(prefixes(cascades, 50, 1)[0])
        except ImportError as error:
            print(f"{name} is left out: {error}")
            continue
        for cascade in prefixes(cascades, race.events, _CASCADES):
            rows.append((name, cascade.name, *timed(fit, cascade)))
    fits = pd.DataFrame(rows, columns=["package", "cascade", "ms", "loglik"])
    print(fits.round(3).to_string(index=False), flush=True)
    typical = fits.groupby("package")["ms"].median()
    own, peers = typical["hawkesn"], typical.drop("hawkesn")
    row = {"model": race.model, "events": race.events, "hawkesn ms": own, "target": race.target}
    if peers.empty:
        return row
    logliks = fits.pivot(index="cascade", columns="package", values="loglik")
    return row | {
        "fastest peer": peers.idxmin(),
        "peer ms": peers.min(),
        "times faster": peers.min() / own,
        "least loglik lead": (logliks["hawkesn"] - logliks[peers.idxmin()]).min(),
    }


def report(cascades: Cascades) -> None:
    numba.set_num_threads(1)
    # The peers overflow on the way to their optimum.
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        summary = pd.DataFrame(run(race, cascades) for race in RACES)
    print(f"\nMedians over {_CASCADES} cascades\n{summary.round(2).to_string(index=False)}")
