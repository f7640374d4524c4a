"""Numbers that a program gets from hawkesn. `f988a07.json` holds them as that release gave them.

The cascades come from a plain simulator here, so that no change to the package can move them.
"""

import math
import warnings

import numpy as np

import hawkesn
from hawkesn import Cascade

OVER = {"until": math.inf}
DAILY = {"until": math.inf, "resolution": 1}
# The function, the data, the model and the options.
FITS = {
    "Hawkes": ("fit", "cases", "EXP", {}),
    "subcritical": ("fit", "cases", "mPL", {"subcritical": True}),
    "background": ("fit", "cases", "EXP", {"background": True, "until": 40}),
    "HawkesN": ("fit", "cases", "mEXPN", OVER),
    "any kernel": ("fit", "cases", "GAUSSN", OVER),
    "held": ("fit", "cases", "PLN", {"fixed": {"c": 2}, "bounds": {"N": (None, 500)}}),
    "rounded": ("fit", "days", "EXPN", DAILY),
    "SIR, observed": ("fit_sir", "illnesses", "mEXPN", OVER),
    "SIR, observed, any law": ("fit_sir", "illnesses", "GAUSSN", OVER),
    "SIR, exact": ("fit_sir", "cases", "EXPN", OVER),
    "SIR, exact, held": ("fit_sir", "cases", "EXPN", {"fixed": {"gamma": 0.3}}),
    "SIR, filter": ("fit_sir", "cases", "PLN", {"fixed": {"c": 5}, **OVER}),
    "SIR, filter, marks": ("fit_sir", "cases", "mEXPN", OVER),
    "SIR, HawkesN": ("fit_sir", "cases", "EXPN", {"method": "hawkesn", **OVER}),
    "SIR, exact, rounded": ("fit_sir", "days", "EXPN", DAILY),
    "SIR, observed, rounded": ("fit_sir", "illnesses", "EXPN", DAILY),
    "SI": ("fit_sir", "cases", "SI", {}),
}


def outbreak(rng, beta=0.5, gamma=0.3, rho=0.3, population=80):
    """Times, marks and recoveries of marked SIR, by Gillespie's method."""
    now, times, marks, ends, ill = 0.0, [0.0], [4.0], [math.inf], [0]
    while ill:
        spread = beta * (1 - len(times) / population) * sum(marks[case] ** rho for case in ill)
        rate = spread + gamma * len(ill)
        now -= math.log(rng.random()) / rate
        if rng.random() < spread / rate:
            ill.append(len(times))
            times.append(now)
            marks.append(math.floor(1 / rng.random()))
            ends.append(math.inf)
        else:
            ends[ill.pop(int(rng.random() * len(ill)))] = now
    return np.array(times), np.array(marks), np.array(ends)


def data(kind):
    rng = np.random.default_rng(5)
    outbreaks = [outbreak(rng) for _ in range(8)]
    if kind == "illnesses":
        return [Cascade(*columns) for columns in outbreaks]
    rounding = np.floor if kind == "days" else np.asarray
    return [Cascade(rounding(times), marks) for times, marks, _ in outbreaks]


def results(name):
    function, kind, model, options = FITS[name]
    with warnings.catch_warnings(action="ignore", category=hawkesn.FitWarning):
        fit = getattr(hawkesn, function)(data(kind), model, **options)
    return {
        "estimates": {**fit.params, "loglik": fit.loglik, "branching": fit.branching_factor},
        "standard_errors": fit.standard_errors,
        "facts": [fit.status, list(fit.on_bound), fit.events, fit.until, fit.resolution],
    }
