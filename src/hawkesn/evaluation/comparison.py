"""Several models on the same cascades, side by side."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from hawkesn.cascade import Cascade, Cascades, as_cascades
from hawkesn.errors import InputError
from hawkesn.evaluation.holdout import holdout_scores, prefix_sizes
from hawkesn.evaluation.residuals import residuals_each, spread_times
from hawkesn.evaluation.statistics import run_tests
from hawkesn.fitting.advice import Asked, Case, advise, warn
from hawkesn.fitting.estimates import Estimates, estimate_each
from hawkesn.fitting.rounding.estimate import fit_each_rounded
from hawkesn.fitting.rounding.hidden import HiddenTimes
from hawkesn.fitting.rounding.ticks import observe_rounded, tick_of
from hawkesn.fitting.space import Options
from hawkesn.fitting.table import branching_seen
from hawkesn.likelihood.observation import Observation, Until, observe
from hawkesn.model import parse_model
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.seeds import stream
from hawkesn.units import Duration

PAPER_MODELS = ("EXP", "EXPN", "PL", "PLN", "QEXP", "QEXPN", "SI")
_FITTED_SHARE = 0.4
_TESTS = ("ks_distance", "ks_p", "ed_p", "lb_p")


def compare(
    cascades: Cascade | Iterable[Cascade],
    models: str | Sequence[str] | None = None,
    until: Until = None,
    *,
    background: bool = False,
    resolution: Duration | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Fit each model to each cascade: a row for each pair, a cascade's lowest AIC first.

    The default models are the paper's seven, marked if there are marks. For the fit tests, a
    cascade with whole-number times has each moved to a random moment of its unit. The holdout
    scores come from a second fit, to the first 40% of the events; lower is better.

    With a `resolution`, as in `fit`, the tests take times drawn under each fit, and the holdout
    takes one even spread of the times for all the models.
    """
    data = as_cascades(cascades)
    if models is None:
        models = [name if data.marks is None else f"m{name}" for name in PAPER_MODELS]
    names = list(dict.fromkeys([models] if isinstance(models, str) else models))
    if not names:
        raise InputError("no models were given to compare")
    tick, asked = tick_of(data, resolution), Asked(until, resolution, Options(background))
    watched = [observe_rounded(data, parse_model(name), until, tick, joint=False) for name in names]
    spread = None if tick else _spread_whole_numbers(watched[0].cascades, seed)
    frames, cases = [], []
    for seen in watched:
        if spread is None:
            fits, scores = _assess_rounded(seen, asked.options, tick, seed)
        else:
            fits = estimate_each(seen, asked.options)
            moved = observe(spread, seen.model, None)
            scores = _test(moved, fits) | _hold_out(seen, fits, asked.options)
        frames.append(_frame(seen, fits, scores))
        cases.append(Case(data, seen, asked, fits.status, fits.params))
    warn(partial(advise, *cases))
    table = pd.concat(frames)
    table.insert(5, "delta_aic", table["aic"] - table["aic"].groupby(level=0).transform("min"))
    return table.iloc[np.lexsort((table["aic"], table.index))].reset_index(drop=True)


def _spread_whole_numbers(cascades: Cascades, seed: int) -> Cascades:
    streams = (stream(seed, "spread", name) for name in cascades.names)
    rounded = np.logical_and.reduceat(cascades.times % 1 == 0, cascades.offsets[:-1])
    spread = spread_times(cascades, 1.0, streams).times
    times = np.where(np.repeat(rounded, cascades.sizes), spread, cascades.times)
    return replace(cascades, times=times)


def _assess_rounded(
    seen: Observation, options: Options, tick: float, seed: int
) -> tuple[Estimates, dict[str, Floats]]:
    parts, tests = [], []
    for batch in fit_each_rounded(seen, options, tick, seed):
        parts.append(batch.estimates)
        tests.append(_test(batch.drawn, batch.estimates))
    fits = Estimates.joined(parts)
    scores = {name: np.concatenate([part[name] for part in tests]) for name in _TESTS}
    # Times drawn under a fit would carry its knowledge of the future into the holdout.
    even = HiddenTimes(seen, tick, seed, np.arange(len(seen.ends) + 1)).spread()
    return fits, scores | _hold_out(even, fits, options)


def _test(seen: Observation, fits: Estimates) -> dict[str, Floats]:
    scores = np.full((len(_TESTS), len(seen.ends)), np.nan)
    if len(usable := fits.usable):
        tests = run_tests(residuals_each(seen.take(usable), fits.params_of(usable)))
        scores[:, usable] = tests.ks_distance, tests.ks_p(), tests.ed_p, tests.lb_p
    return dict(zip(_TESTS, scores, strict=True))


def _hold_out(seen: Observation, fits: Estimates, options: Options) -> dict[str, Floats]:
    scores = np.full((2, len(seen.ends)), np.nan)
    if len(usable := fits.usable):
        whole = seen.take(usable)
        prefixes = whole.cascades.first(prefix_sizes(whole.cascades.sizes, _FITTED_SHARE))
        start = observe(prefixes, seen.model, None)
        early = estimate_each(start, options)
        if len(kept := early.usable):
            pair = holdout_scores(start.take(kept), whole.take(kept), early.params_of(kept))
            scores[:, usable[kept]] = pair
    return {"holdout": scores[0], "holdout_averaged": scores[1]}


def _frame(seen: Observation, fits: Estimates, scores: dict[str, Floats]) -> pd.DataFrame:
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
            "branching_factor_seen": branching_seen(seen, np.arange(len(seen.ends) + 1), fits),
        }
    )
