"""Learn a prior from the examples of several data sets, which weigh the same."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

from hawkesn.forecasting.familiar import Familiar
from hawkesn.forecasting.law import KNOTS, smoothed_logs
from hawkesn.forecasting.prior import REACHES, Network, Prior, activations, baseline, inputs
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.seeds import stream
from hawkesn.study.forecast.examples import TO_COME, simulated_examples
from hawkesn.study.shared.storage import load_frame

_NETWORKS, _HIDDEN = 3, (24, 24)
_PASSES, _BATCH, _RATE, _DECAY = 15, 256, 0.01, 0.2
_DIGITS = 3


def prior_text(examples: list[str], names: list[str], seed: int) -> str:
    """From files of examples, one for each data set of `names`."""
    return learn(dict(zip(names, map(load_frame, examples), strict=True)), seed).text()


def learn(examples: Mapping[str, pd.DataFrame], seed: int) -> Prior:
    """`examples` has as many rows for each data set. Half as many simulated ones join them."""
    rng, real = stream(seed, "prior"), pd.concat(examples.values())
    simulated = simulated_examples(len(real) // len(examples) // 2 + 1, rng)
    table = pd.concat((real, simulated))
    named = {name: table[name].to_numpy() for name in table if name not in TO_COME}
    scales = {name: _scale(values) for name, values in named.items()}
    points, to_come = inputs(named, scales), table[TO_COME].to_numpy()
    networks = [
        _trained(points, smoothed_logs(to_come, rng) - baseline(named)[:, None], rng)
        for _ in range(_NETWORKS)
    ]
    windows = {name: len(rows) for name, rows in examples.items()}
    learned_from = {"windows": windows, "simulated_windows": len(simulated), "seed": seed}
    familiar = Familiar.of({name: real[name].to_numpy() for name in named}, rng)
    return Prior(learned_from, scales, networks, familiar)


def _scale(values: Floats) -> list[float]:
    least, most = np.quantile(values, [0.001, 0.999])
    numbers = least, values.mean(), most, max(values.std(), 0.01)
    return [round(float(number), _DIGITS) for number in numbers]


def _trained(points: Floats, targets: Floats, rng: np.random.Generator) -> Network:
    """Adam with weight decay, at a rate that falls to zero."""
    widths = [points.shape[1], *_HIDDEN, len(REACHES) * len(KNOTS)]
    layers = [
        rng.normal(0, 0.7 / rows**0.5, (rows + 1, columns)) for rows, columns in pairwise(widths)
    ]
    layers[-1][:-1] = 0.0
    layers[-1][-1] = np.quantile(targets, KNOTS, axis=0).T.ravel()
    means, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    steps = _PASSES * -(-len(points) // _BATCH)
    for step, batch in enumerate(rng.integers(len(points), size=(steps, _BATCH)), start=1):
        rate = _RATE * (1 - step / steps) * (1 - 0.99**step) ** 0.5 / (1 - 0.9**step)
        slopes = gradients(layers, points[batch], targets[batch])
        for layer, slope, mean, square in zip(layers, slopes, means, squares, strict=True):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope**2 - square)
            layer[:-1] *= 1 - rate * _DECAY
            layer -= rate * mean / (np.sqrt(square) + 1e-8)
    return [layer.round(_DIGITS) for layer in layers]


def gradients(network: Network, points: Floats, targets: Floats) -> list[Floats]:
    """Of the pinball loss, summed over the examples, reaches and ranks, by each layer."""
    *entering, outputs = activations(network, points)
    above = outputs.reshape(*targets.shape, len(KNOTS)) > targets[:, :, None]
    pull, found = (above - KNOTS).reshape(outputs.shape), []
    for layer, values in zip(network[::-1], entering[::-1], strict=True):
        found.append(np.vstack((values.T @ pull, pull.sum(axis=0))))
        pull = (pull @ layer[:-1].T) * (1 - values**2)
    return found[::-1]
