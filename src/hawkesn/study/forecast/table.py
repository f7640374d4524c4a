"""The forecasts with intervals, beside the paper's ensemble and the baselines on the same folds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hawkesn.cascade import Cascades
from hawkesn.forecasting.methods import PRIOR, SIMULATED, TRAINED
from hawkesn.forecasting.outlook import Outlook
from hawkesn.forecasting.prior import Prior, shipped_prior
from hawkesn.forecasting.trained.features import Features, describe
from hawkesn.forecasting.trained.training import Trained, cascades_needed
from hawkesn.forecasting.window import Window
from hawkesn.io.formats.stored import load_cascades
from hawkesn.model import parse_model
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.seeds import stream
from hawkesn.study.forecast.examples import pool_of
from hawkesn.study.forecast.untrained import FEWEST_SEEN, quick_simulation, read_prior, summary
from hawkesn.study.popularity.errors import ENSEMBLE_MEMBERS, hour_fits, paper_errors
from hawkesn.study.shared.cross_validation import (
    Rounds,
    error_summary,
    gain,
    relative_errors,
    without_failures,
)
from hawkesn.study.shared.fit_tables import stacked_files
from hawkesn.study.shared.verdicts import bootstrap_mean

WITH_FITS = "trained with fits"
LEVELS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
FAN_LEVELS = (0.5, 0.8)

# The fan chart's horizons, in observation times.
_FAN_HORIZONS = (1.25, 1.6, 2.2, 3.5, 6, 12, 24)
_PATH_POINTS = 400


@dataclass(frozen=True)
class Study:
    """Tables of errors, of coverage by level, and of one cascade's forecasts at many horizons."""

    errors: pd.DataFrame
    calibration: pd.DataFrame
    fan: pd.DataFrame


def rows(
    cascades: str,
    sizes: pd.DataFrame,
    fits: str,
    prior: str,
    forecast_only: bool,
    fitting: Mapping[str, Any],
    settings: Mapping[str, int],
    seed: int,
    dataset: str,
) -> dict[str, pd.DataFrame]:
    until, most = fitting["observation"], settings["study_cascades"]
    if forecast_only:
        # Such a set is mostly lone posts, which every method gets right.
        pool = pool_of(cascades, sizes, stream(seed, "forecast pool", dataset))
        grown = np.flatnonzero(pool.until(until).sizes >= FEWEST_SEEN)
        pool = pool.take(grown) if len(grown) else pool
        whole = pool.take(study_sample(len(pool), most, seed, dataset))
    else:
        whole = load_cascades(cascades, study_sample(len(sizes), most, seed, dataset).tolist())
    own = hour_fits(fits, fitting["models"], whole)
    return vars(
        forecast_study(
            whole, own, until, settings, prior=read_prior(prior), seed=seed, dataset=dataset
        )
    )


def tables(errors: list[str], calibration: list[str], fan: list[str]) -> dict[str, pd.DataFrame]:
    return vars(Study(*map(stacked_files, (errors, calibration, fan))))


def default_tables(cases: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return {"cases": cases, "summary": summary(cases)}


def study_sample(count: int, most: int, seed: int, dataset: str) -> Ints:
    """The positions of the cascades to study: all of them, or a random `most`."""
    return np.sort(stream(seed, "forecast study", dataset).permutation(count)[:most])


def forecast_study(
    cascades: Cascades,
    fits: Mapping[str, pd.DataFrame],
    until: float,
    settings: Mapping[str, Any],
    *,
    seed: int,
    dataset: str,
    prior: Prior | None = None,
) -> Study:
    """`cascades` are whole, and `fits` are their fits until `until`, as `fits_by_model` gives them.

    The trained forecast is left out if a round has too few cascades to learn from.
    """
    seen, sizes, marked = cascades.until(until), cascades.sizes, cascades.marks is not None
    rounds = Rounds.drawn(len(sizes), settings, stream(seed, "folds", dataset))
    members = {name: fits[name] for name in ENSEMBLE_MEMBERS if name in fits}
    errors = paper_errors(seen, sizes, members, until, rounds)
    errors = {name: values for name, values in errors.items() if name not in members}

    window, prior = Window.of(seen, until), prior or shipped_prior()
    features = describe([window], math.inf, prior, [], marked)
    made = {
        SIMULATED: _columns(quick_simulation(window, [math.inf], LEVELS, seed)[0])[:, None],
        PRIOR: _columns(features.expected.outlook(LEVELS))[:, None],
    }
    if enough := rounds.fewest_trained >= cascades_needed(max(LEVELS)):
        made[TRAINED] = _trained_forecasts(features, sizes, rounds, seed)
    errors |= {name: relative_errors(values[..., 0], sizes) for name, values in made.items()}
    if enough:
        models = [parse_model("m" * marked + name) for name in ENSEMBLE_MEMBERS]
        richer = describe([window], math.inf, prior, models, marked)
        with_fits = _trained_forecasts(richer, sizes, rounds, seed)
        errors[WITH_FITS] = relative_errors(with_fits[..., 0], sizes)
    return Study(
        _error_table(errors, stream(seed, "forecast gains", dataset)),
        _calibration(made, sizes, stream(seed, "forecast coverage", dataset)),
        _fan(cascades, prior, until, seed, train=enough),
    )


def _columns(outlook: Outlook) -> Floats:
    return np.column_stack((outlook.forecast, outlook.lower, outlook.upper)).astype(float)


def _trained_forecasts(features: Features, sizes: Ints, rounds: Rounds, seed: int) -> Floats:
    def method(train: Ints, reached: Ints, test: Ints) -> Floats:
        return _columns(Trained(features.take(train), reached, seed)(features.take(test), LEVELS))

    return rounds.forecasts(method, sizes, 1 + 2 * len(LEVELS))


def _error_table(errors: Mapping[str, Floats], rng: np.random.Generator) -> pd.DataFrame:
    """Failures are counted on all the cascades, and errors compared on those where none fails."""
    rows, common = [], without_failures(errors)
    for name, values in errors.items():
        row = {"method": name, "studied": len(values), **error_summary(common[name])}
        row["failures"] = error_summary(values)["failures"]
        gained = (math.nan,) * 3
        if TRAINED in errors and name != TRAINED and len(common[name]):
            gained = gain(common[TRAINED], [common[name]], rng)[:3]
        rows.append(row | dict(zip(("trained_gain", "gain_low", "gain_high"), gained, strict=True)))
    return pd.DataFrame(rows)


def _calibration(made: Mapping[str, Floats], sizes: Ints, rng: np.random.Generator) -> pd.DataFrame:
    rows, truth = [], sizes[:, None]
    for name, values in made.items():
        for place, level in enumerate(LEVELS, start=1):
            lower, upper = values[..., place], values[..., place + len(LEVELS)]
            covered = bootstrap_mean(((lower <= truth) & (truth <= upper)).mean(axis=1), rng)
            rows.append(
                {
                    "method": name,
                    "level": level,
                    "cascades": len(sizes),
                    "coverage": covered.value,
                    "coverage_low": covered.low,
                    "coverage_high": covered.high,
                    "size_below": (truth < lower).mean(),
                    "size_above": (truth > upper).mean(),
                    "median_relative_width": np.median((upper - lower) / truth),
                }
            )
    return pd.DataFrame(rows)


def _fan(cascades: Cascades, prior: Prior, until: float, seed: int, *, train: bool) -> pd.DataFrame:
    """The cascade of median final size: its path, and its forecasts as learned from the others."""
    shown = int(np.argsort(cascades.sizes, kind="stable")[len(cascades) // 2])
    one, others = cascades.take([shown]), np.delete(np.arange(len(cascades)), shown)
    times = np.union1d(np.geomspace(1 / 60, _FAN_HORIZONS[-1], _PATH_POINTS), [1]) * until
    counts = np.searchsorted(one.times, times, side="right")
    rows = [
        {"method": "observed", "time": time, "size": count}
        for time, count in zip(times, counts, strict=True)
    ]
    horizons, window = until * np.array(_FAN_HORIZONS), Window.of(cascades, until)
    runs = quick_simulation(Window.of(one, until), horizons - until, FAN_LEVELS, seed)
    for horizon, simulated in zip(horizons, runs, strict=True):
        features = describe([window], horizon - until, prior, [], cascades.marks is not None)
        outlooks = {
            SIMULATED: simulated,
            PRIOR: features.take([shown]).expected.outlook(FAN_LEVELS),
        }
        if train:
            trained = Trained(features.take(others), cascades.until(horizon).sizes[others], seed)
            outlooks[TRAINED] = trained(features.take([shown]), FAN_LEVELS)
        rows += [
            {"method": name, "time": horizon, "size": outlook.median[0], "level": level}
            | {"lower": outlook.lower[0, place], "upper": outlook.upper[0, place]}
            for name, outlook in outlooks.items()
            for place, level in enumerate(FAN_LEVELS)
        ]
    return pd.DataFrame(rows).assign(cascade=one.names[0], until=float(until))
