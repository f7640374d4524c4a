"""The likely cause when a fit is suspect, and the argument that mends it.

A diagnostic takes fits, and returns a `Sign` or None. It judges each fit as it would judge that fit
alone. Its code is public: docs/advice.md lists them all.
"""

from collections.abc import Callable

import numpy as np

from hawkesn.fitting.diagnostics import on_counts, on_data, on_estimates, on_rounding, on_streams
from hawkesn.fitting.diagnostics.findings import Finding, Sign, quietly
from hawkesn.fitting.fits import Fits

__all__ = ["BY_CHANCE", "DIAGNOSTICS", "UNCHECKED", "diagnose", "quietly"]

DIAGNOSTICS: dict[str, Callable[[Fits], Sign | None]] = {
    "filled_marks": on_data.filled_marks,
    "until_in_seconds": on_data.until_in_seconds,
    "moved_clock": on_data.moved_clock,
    "rates_in_seconds": on_data.rates_in_seconds,
    "rounded_times": on_rounding.rounded_times,
    "wrong_resolution": on_rounding.wrong_resolution,
    "unresolved": on_rounding.unresolved,
    "late_record": on_counts.late_record,
    "burst": on_counts.burst,
    "noisy_counts": on_counts.noisy_counts,
    "near_threshold": on_counts.near_threshold,
    "nobody_left": on_estimates.nobody_left,
    "blurred_support": on_rounding.blurred_support,
    "steady_stream": on_streams.steady_stream,
    "no_until": on_data.no_until,
    "only_large_cascades": on_data.only_large_cascades,
    "extrapolated": on_estimates.extrapolated,
    "rate_or_population": on_estimates.rate_or_population,
    "weakly_identified": on_estimates.weak_branching_factor,
    "undetermined_shape": on_estimates.undetermined_shape,
    "restates_size": on_estimates.restates_size,
    "unfinished": on_estimates.unfinished,
    "silent_end": on_streams.silent_end,
    "marks_not_followers": on_data.marks_not_followers,
    "hawkesn_stand_in": on_data.hawkesn_stand_in,
}
# Among many cascades a few show these by chance, so a batch warns only if most of its events do.
BY_CHANCE = ("steady_stream", "silent_end")
UNCHECKED = "unchecked"


def diagnose(fits: Fits) -> list[Finding]:
    findings = []
    failure = None
    for code, diagnostic in DIAGNOSTICS.items():
        try:
            sign = diagnostic(fits)
        except Exception as error:
            # A check that fails must not lose the results.
            failure = f"{code}: {type(error).__name__}: {error}"
            sign = None
        if sign is not None and np.count_nonzero(sign.flags):
            findings.append(Finding(code, np.full(len(fits), sign.flags), sign.text))
    if failure:
        text = f"these fits could not be checked for all the usual faults ({failure})"
        findings.append(Finding(UNCHECKED, np.full(len(fits), True), text))
    return findings
