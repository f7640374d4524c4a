"""All the fits of one shard of cascades, with their tests and holdout scores."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hawkesn.cascade import Cascade, Cascades, as_cascades
from hawkesn.evaluation.holdout import holdout_scores, prefix_sizes
from hawkesn.evaluation.residuals import residuals_each, spread_times
from hawkesn.evaluation.statistics import run_tests
from hawkesn.fitting.estimates import Estimates, estimate_each
from hawkesn.io.formats.stored import load_cascades
from hawkesn.likelihood.base import MOST_EVENTS
from hawkesn.likelihood.loglik import loglik
from hawkesn.likelihood.observation import Observation, observe
from hawkesn.model import Model, parse_model
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.seeds import stream
from hawkesn.parameters.constraints import Constraints

TESTS = ("ks_distance", "ks_pass", "ed_pass", "lb_pass")
_SCORES = (
    *TESTS,
    *(f"{name}_spread" for name in TESTS),
    "holdout",
    "holdout_told",
    "holdout_averaged",
)


def fits(
    cascades: str, plan: str, settings: Mapping[str, Any], seed: int, dataset: str, shard: int
) -> pd.DataFrame:
    own = load_cascades(cascades, range(*json.loads(Path(plan).read_text())["shards"][shard]))
    table = fit_shard(own, settings, seed=seed, dataset=dataset)
    print(own, table["status"].value_counts().to_dict())
    return table


def fit_shard(
    cascades: Cascades, settings: Mapping[str, Any], *, seed: int, dataset: str
) -> pd.DataFrame:
    """A row for each cascade, window and model. `settings` is the config's `fit` section.

    The window "prefix" is the first share of the events, and "hour" the observation time. Only a
    prefix is tested and scored on the rest. No row depends on the other cascades of the shard.
    """
    prefixes = cascades.first(prefix_sizes(cascades.sizes, settings["prefix_share"]))
    streams = (stream(seed, "spread", dataset, name) for name in cascades.names)
    spread = spread_times(prefixes, settings["time_resolution"], streams)
    hours = cascades.until(settings["observation"])
    markings = ("",) if cascades.marks is None else ("", "m")
    models = [parse_model(marking + name) for name in settings["models"] for marking in markings]
    names = [name for model in models for name in model.parameter_names()]
    parameters = [*dict.fromkeys(name for name in names if name not in ("rho", "N")), "rho", "N"]

    frames = []
    for model in models:
        options = fit_options(model, settings)
        windows = {
            "prefix": observe(prefixes, model, None),
            "hour": observe(hours, model, settings["observation"]),
        }
        for window, seen in windows.items():
            fits = estimate_each(seen, options)
            scores = {name: np.full(len(cascades), np.nan) for name in _SCORES}
            if window == "prefix":
                for suffix, events in {"": seen.cascades, "_spread": spread}.items():
                    tests = tested(events, model, fits, settings["significance"])
                    scores |= {name + suffix: values for name, values in tests.items()}
                _score(seen, observe(cascades, model, None), fits, options, scores)
            columns = {
                "cascade": cascades.names,
                "window": window,
                "model": model.name,
                "size": cascades.sizes,
                "duration": cascades.durations,
                "events": seen.cascades.sizes,
                "until": seen.ends,
                **{name: fits.params.get(name, np.nan) for name in parameters},
                "loglik": fits.loglik,
                "branching_factor": fits.branching_factor,
                "status": fits.status,
            }
            frames.append(pd.DataFrame(columns | scores))
    return pd.concat(frames, ignore_index=True)


def warm_up() -> None:
    """Compile all that fitting and testing use, so that later processes find it cached."""
    cascade = Cascade([0, 1, 3, 4, 8, 9, 12, 20, 21, 30])
    settings = {
        "models": ["EXP", "PL"],
        "prefix_share": 0.8,
        "observation": 25,
        "subcritical": False,
        "bounds": {},
        "significance": 0.01,
        "time_resolution": 1,
    }
    fit_shard(as_cascades(cascade), settings, seed=0, dataset="")
    loglik(cascade, "EXP", {"kappa": 1, "theta": 1})
    loglik(cascade, "PL", {"kappa": 1, "theta": 1, "c": 1})


def fit_options(model: Model, settings: Mapping[str, Any]) -> Constraints:
    names = model.parameter_names()
    bounds = {name: ends for name, ends in settings["bounds"].items() if name in names}
    return Constraints(bounds=bounds, subcritical=settings["subcritical"])


def tested(
    events: Cascades, model: Model, fits: Estimates, significance: float
) -> dict[str, Floats]:
    """The `TESTS` of each fit on its `events`; NaN without a usable fit."""
    scores = {name: np.full(len(events), np.nan) for name in TESTS}
    usable = fits.usable
    if model.finite:
        # More events than the fit's N are impossible under it, which is the worst of all fits.
        refuted = usable[fits.params["N"][usable] < events.sizes[usable]]
        usable = np.setdiff1d(usable, refuted)
        for name in TESTS:
            scores[name][refuted] = name == "ks_distance"
    if len(usable):
        seen = observe(events.take(usable), model, None)
        tests = run_tests(residuals_each(seen, fits.params_of(usable)))
        for name, values in {
            "ks_distance": tests.ks_distance,
            **tests.passes(significance),
        }.items():
            scores[name][usable] = values
    return scores


def _score(
    start: Observation,
    whole: Observation,
    fits: Estimates,
    options: Constraints,
    scores: dict[str, Floats],
) -> None:
    def score(positions: Ints, params: Mapping[str, Floats]) -> tuple[Floats, Floats]:
        return holdout_scores(start.take(positions), whole.take(positions), params)

    usable = fits.usable[whole.cascades.sizes[fits.usable] <= MOST_EVENTS]
    if not len(usable):
        return
    plugged, scores["holdout_averaged"][usable] = score(usable, fits.params_of(usable))
    scores["holdout"][usable] = scores["holdout_told"][usable] = plugged
    if not start.model.finite:
        return
    # Where the fitted N already reaches the final size, being told that size changes nothing.
    short = usable[fits.params["N"][usable] < whole.cascades.sizes[usable]]
    if len(short):
        bounds, sizes = dict(options.bounds), whole.cascades.sizes[short]
        most = bounds.get("N", (None, None))[1]
        bounds["N"] = sizes, None if most is None else np.maximum(most, sizes)
        told = estimate_each(start.take(short), replace(options, bounds=bounds))
        scores["holdout_told"][short] = score(short, told.params)[0]
