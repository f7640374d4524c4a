"""The default forecast: how social cascades went on, learned once and shipped as prior.json.

Small networks turn a cascade's `timing` into quantiles of the events to come, at several reaches.
A reach is the time ahead over the time watched, so no unit of time enters.
"""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from hawkesn.errors import InputError
from hawkesn.forecasting.familiar import Familiar
from hawkesn.forecasting.law import KNOTS, Law
from hawkesn.forecasting.outlook import best_guess
from hawkesn.numerics.arrays import Floats, Ints

FORMAT_VERSION = 1
REACHES = np.array([0.1, 0.3, 1, 3, 10, 30, 100, np.inf])
# A new data set differs from all those learned from, so quantiles move out from the median.
_WIDENING = 1.15
_FEW_RANKS = (np.arange(48) + 0.5) / 48

# Each layer is a matrix whose last row holds the biases.
Network = Sequence[Floats]


@dataclass(frozen=True)
class Prior:
    """`scales` has each feature's least value, mean, largest value and standard deviation."""

    learned_from: Mapping[str, Any]
    scales: Mapping[str, Sequence[float]]
    networks: Sequence[Network]
    familiar: Familiar

    def law(self, named: Mapping[str, Floats], reach: Floats) -> Law:
        """The law of each cascade's size at its own `reach`, from its `timing`."""
        points = inputs(named, self.scales)
        outputs = np.mean([activations(network, points)[-1] for network in self.networks], axis=0)
        logs = (outputs + baseline(named)[:, None]).reshape(-1, len(REACHES), len(KNOTS))
        middle = logs[:, :, [len(KNOTS) // 2]]
        logs = middle + _WIDENING * (logs - middle)
        # No quantile may fall with the rank, or with the horizon.
        logs = np.maximum.accumulate(np.sort(logs, axis=2), axis=1)
        observed = np.rint(np.exp(named["count"])).astype(np.int64)
        share = np.minimum(reach / REACHES[0], 1.0)
        to_come = share * np.expm1(_at_reach(_guesses(observed, logs)[:, :, None], reach)[:, 0])
        return Law(observed, _shortened(_at_reach(logs, reach), share[:, None]), observed + to_come)

    def text(self) -> str:
        """JSON, with a line for each row of numbers."""
        content = {
            "format_version": FORMAT_VERSION,
            "about": "The default forecast of hawkesn. docs/forecasting.md explains each key.",
            "learned_from": self.learned_from,
            "reaches": [*REACHES[:-1].tolist(), "final"],
            "ranks": KNOTS.tolist(),
            "scales": self.scales,
            "networks": [[layer.tolist() for layer in network] for network in self.networks],
            "radius": self.familiar.radius,
            "landmarks": self.familiar.landmarks.tolist(),
        }
        spread = json.dumps(content, indent=1)
        return re.sub(r"\[[^][{}]*\]", lambda row: json.dumps(json.loads(row[0])), spread) + "\n"

    @staticmethod
    def parse(text: str) -> "Prior":
        content = json.loads(text)
        if (version := content.get("format_version")) != FORMAT_VERSION:
            raise InputError(
                f"this prior has format version {version}, and hawkesn reads {FORMAT_VERSION}"
            )
        networks = [[np.array(layer) for layer in network] for network in content["networks"]]
        familiar = Familiar(np.array(content["landmarks"]), content["radius"])
        return Prior(content["learned_from"], content["scales"], networks, familiar)


@cache
def shipped_prior() -> Prior:
    return Prior.parse((files("hawkesn.forecasting") / "prior.json").read_text(encoding="utf-8"))


def inputs(named: Mapping[str, Floats], scales: Mapping[str, Sequence[float]]) -> Floats:
    """Standardised features, held within the range that the prior saw."""
    least, mean, most, deviation = np.array(list(scales.values())).T
    values = np.column_stack([named[name] for name in scales])
    return (np.clip(values, least, most) - mean) / deviation


def baseline(named: Mapping[str, Floats]) -> Floats:
    """The log of the recent rate. Outputs are added to it, so that they scale to any size."""
    return named["count"] + named["pace_4"]


def activations(network: Network, points: Floats) -> list[Floats]:
    """What enters each layer, and last what leaves the network."""
    values = [points]
    for layer in network[:-1]:
        values.append(np.tanh(values[-1] @ layer[:-1] + layer[-1]))
    return [*values, values[-1] @ network[-1][:-1] + network[-1][-1]]


def _guesses(observed: Ints, logs: Floats) -> Floats:
    """The best guess at each of `REACHES`, on the scale of `logs`.

    It can fall as the law widens, but a cascade cannot shrink, so the highest so far is kept.
    """
    sizes = [best_guess(Law(observed, one).quantiles(_FEW_RANKS)) for one in logs.swapaxes(0, 1)]
    return np.log1p(np.maximum.accumulate(sizes) - observed).T


def _at_reach(logs: Floats, reach: Floats) -> Floats:
    """Between two of `REACHES`, linear in the log of the reach."""
    rows, finite = np.arange(len(logs)), REACHES[:-1]
    place = np.interp(np.log(np.maximum(reach, finite[0])), np.log(finite), range(len(finite)))
    # Past the last finite reach, what is left to come dwindles as a power of time.
    place += 1 - np.sqrt(finite[-1] / np.maximum(reach, finite[-1]))
    left = np.minimum(place.astype(int), len(finite) - 1)
    way = (place - left)[:, None]
    return (1 - way) * logs[rows, left] + way * logs[rows, left + 1]


def _shortened(logs: Floats, share: Floats) -> Floats:
    """For a `share` of the time, the median shrinks by that, and the spread by its root."""
    counts = np.expm1(logs)
    middle = counts[:, len(KNOTS) // 2, None]
    shorter = np.minimum(share * middle + np.sqrt(share) * (counts - middle), np.maximum(counts, 0))
    return np.log1p(np.maximum(shorter, np.minimum(counts, -0.5)))
