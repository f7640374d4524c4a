"""The forecast that users call: a size with an interval, for each cascade."""

import math
from collections.abc import Iterable
from numbers import Integral, Real

import pandas as pd

from hawkesn.cascade import Cascade, Cascades, as_cascades
from hawkesn.errors import InputError
from hawkesn.fitting import status
from hawkesn.forecasting.features import describe, feature_models
from hawkesn.forecasting.outlook import Outlook
from hawkesn.forecasting.simulated import default_model, simulate_futures
from hawkesn.forecasting.trained import Trained, require_enough
from hawkesn.model import parse_model


def forecast(
    cascades: Cascade | Iterable[Cascade],
    until: float,
    *,
    horizon: float = math.inf,
    train: Iterable[Cascade] | None = None,
    level: float = 0.8,
    model: str | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Each cascade's size at `horizon`, by default its final size, from its events up to `until`.

    Both times count from the cascade's first event. `lower` and `upper` bound a central interval
    of probability `level`. With `train`, past cascades that were watched at least until `horizon`,
    the forecast is learned from them and the interval is calibrated on them. Without, `model` is
    fitted and simulated onwards, and `capped` is the share of runs that were stopped at their cap.
    That interval trusts the model, and on real retweets it is too narrow.
    """
    _check(until, horizon, level, seed)
    seen = _some(cascades, "no cascades were given").until(until)
    if train is None:
        chosen = default_model(seen) if model is None else parse_model(model)
        futures = simulate_futures(seen, chosen, until, horizon, seed, level)
        notes = {"model": chosen.name, "status": futures.status, "capped": futures.capped_share}
        return _frame(seen, futures.outlook([level]), "simulated").assign(**notes)

    past = _some(train, "train holds no cascades")
    require_enough(len(past), level)
    marked = seen.marks is not None and past.marks is not None
    models = feature_models(marked) if model is None else [parse_model(model)]
    if (past.durations <= until).all():
        raise InputError(
            f"no training cascade has an event after {until:g}: "
            "train needs finished cascades, with times in the same unit"
        )
    if horizon == until:
        counts = seen.sizes[:, None].astype(float)
        outlook = Outlook.of(seen.sizes, counts[:, 0], counts, counts)
    else:
        trained = Trained(describe(past, until, models, marked), past.until(horizon).sizes, seed)
        outlook = trained(describe(seen, until, models, marked), [level])
    names = "+".join(one.name for one in models)
    return _frame(seen, outlook, "trained").assign(model=names, status=status.OK, capped=0.0)


def _check(until: object, horizon: object, level: object, seed: object) -> None:
    if not isinstance(until, Real) or not 0 < float(until) < math.inf:
        raise InputError(f"until must be a finite time above 0, not {until!r}")
    if not isinstance(horizon, Real) or not float(horizon) >= float(until):
        raise InputError(
            f"horizon counts from the first event, so it must be a time from until "
            f"({float(until):g}) on, not {horizon!r}"
        )
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise InputError(f"level must lie between 0 and 1, such as 0.8, not {level!r}")
    if not isinstance(seed, Integral):
        raise InputError(f"seed must be a whole number, not {seed!r}")


def _some(data: Cascade | Iterable[Cascade], complaint: str) -> Cascades:
    if isinstance(data, list | tuple | Cascades) and not len(data):
        raise InputError(complaint)
    return as_cascades(data)


def _frame(seen: Cascades, outlook: Outlook, method: str) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "cascade": seen.names,
            "observed": outlook.observed,
            "forecast": outlook.forecast,
            "lower": outlook.lower[:, 0],
            "upper": outlook.upper[:, 0],
            "method": method,
        }
    )
