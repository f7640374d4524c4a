"""Several models on the same cascades, side by side."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hawkesn.cascade import Cascade, Cascades, as_cascades
from hawkesn.errors import InputError
from hawkesn.evaluation.holdout import holdout_scores, prefix_sizes
from hawkesn.evaluation.residuals import residuals_each, spread_times
from hawkesn.evaluation.statistics import run_tests
from hawkesn.fitting.estimates import estimate_each
from hawkesn.fitting.space import Options
from hawkesn.likelihood.observation import Observation, observe
from hawkesn.model import parse_model
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.seeds import stream

PAPER_MODELS = ("EXP", "EXPN", "PL", "PLN", "QEXP", "QEXPN", "SI")
_FITTED_SHARE = 0.4
_SCORES = ("ks_distance", "ks_p", "ed_p", "lb_p", "holdout", "holdout_averaged")


def compare(
    cascades: Cascade | Iterable[Cascade],
    models: str | Sequence[str] | None = None,
    until: float | None = None,
    *,
    background: bool = False,
    seed: int = 0,
) -> pd.DataFrame:
    """Fit each model to each cascade: a row for each pair, a cascade's lowest AIC first.

    The default models are the paper's seven, marked if there are marks. For the fit tests, a
    cascade with whole-number times has each moved to a random moment of its unit. The holdout
    scores come from a second fit, to the first 40% of the events; lower is better.
    """
    data = as_cascades(cascades)
    if models is None:
        models = [name if data.marks is None else f"m{name}" for name in PAPER_MODELS]
    names = list(dict.fromkeys([models] if isinstance(models, str) else models))
    if not names:
        raise InputError("no models were given to compare")
    watched = [observe(data, parse_model(name), until) for name in names]
    spread = _spread_whole_numbers(watched[0].cascades, seed)
    table = pd.concat(_assess(seen, spread, Options(background)) for seen in watched)
    table.insert(5, "delta_aic", table["aic"] - table["aic"].groupby(level=0).transform("min"))
    return table.iloc[np.lexsort((table["aic"], table.index))].reset_index(drop=True)


def _spread_whole_numbers(cascades: Cascades, seed: int) -> Cascades:
    streams = (stream(seed, "spread", name) for name in cascades.names)
    rounded = np.logical_and.reduceat(cascades.times % 1 == 0, cascades.offsets[:-1])
    spread = spread_times(cascades, 1.0, streams).times
    times = np.where(np.repeat(rounded, cascades.sizes), spread, cascades.times)
    return replace(cascades, times=times)


def _assess(seen: Observation, spread: Cascades, options: Options) -> pd.DataFrame:
    fits = estimate_each(seen, options)
    scores: dict[str, Floats] = {name: np.full(len(spread), np.nan) for name in _SCORES}
    if len(usable := fits.usable):
        moved = observe(spread.take(usable), seen.model, None)
        tests = run_tests(residuals_each(moved, fits.params_of(usable)))
        found = tests.ks_distance, tests.ks_p(), tests.ed_p, tests.lb_p
        for name, values in zip(_SCORES, found, strict=False):
            scores[name][usable] = values

        whole = seen.take(usable)
        prefixes = whole.cascades.first(prefix_sizes(whole.cascades.sizes, _FITTED_SHARE))
        start = observe(prefixes, seen.model, None)
        early = estimate_each(start, options)
        if len(kept := early.usable):
            pair = holdout_scores(start.take(kept), whole.take(kept), early.params_of(kept))
            scores["holdout"][usable[kept]], scores["holdout_averaged"][usable[kept]] = pair
    return pd.DataFrame(
        {
            "cascade": seen.cascades.names,
            "model": seen.model.name,
            "events": seen.cascades.sizes,
            "loglik": fits.loglik,
            "aic": fits.aic,
            "bic": fits.bic,
            **scores,
            "branching_factor": fits.branching_factor,
            "status": fits.status,
        }
    )
