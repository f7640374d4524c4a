"""The likely cause when a fit is suspect, and the argument that mends it.

A diagnostic takes fits, and returns a `Sign` or None; one that serves several codes returns its
signs by code. It judges each fit as it would judge that fit alone. Its code is public:
docs/advice.md lists them all.
"""

from collections.abc import Callable

import numpy as np

from hawkesn.fitting.diagnostics import (
    on_counts,
    on_data,
    on_estimates,
    on_rounding,
    on_streams,
    on_variation,
)
from hawkesn.fitting.diagnostics.findings import Finding, Sign, quietly
from hawkesn.fitting.fits import Fits

__all__ = ["BY_CHANCE", "DIAGNOSTICS", "UNCHECKED", "diagnose", "quietly"]

Diagnostic = Callable[[Fits], Sign | dict[str, Sign] | None]

DIAGNOSTICS: dict[str, Diagnostic] = {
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
    "rhythm": on_variation.varying_rates,
    "changing_rate": on_variation.varying_rates,
    "no_until": on_data.no_until,
    "only_large_cascades": on_data.only_large_cascades,
    "extrapolated": on_estimates.extrapolated,
    "rate_or_population": on_estimates.rate_or_population,
    "few_events_a_link": on_estimates.few_events_a_link,
    "absent_links": on_estimates.absent_links,
    "weakly_identified": on_estimates.weak_branching_factor,
    "undetermined_shape": on_estimates.undetermined_shape,
    "restates_size": on_estimates.restates_size,
    "unfinished": on_estimates.unfinished,
    "silent_end": on_streams.silent_end,
    "more_than_population": on_data.more_than_population,
    "marks_not_followers": on_data.marks_not_followers,
    "hawkesn_stand_in": on_data.hawkesn_stand_in,
}
# Among many cascades a few show these by chance, so a batch warns only if most of its events do.
BY_CHANCE = ("steady_stream", "silent_end", "rhythm", "changing_rate")
# A fault that is listed earlier, and would by itself give this sign.
_EXPLAINED_BY = {
    "absent_links": ("few_events_a_link",),
    "rhythm": ("steady_stream",),
    "changing_rate": ("steady_stream", "rounded_times", "late_record", "burst"),
}
UNCHECKED = "unchecked"


def diagnose(fits: Fits) -> list[Finding]:
    findings: list[Finding] = []
    results: dict[Diagnostic, Sign | dict[str, Sign] | None] = {}
    failure = None
    for code, diagnostic in DIAGNOSTICS.items():
        try:
            result = results[diagnostic] if diagnostic in results else diagnostic(fits)
        except Exception as error:
            # A check that fails must not lose the results.
            failure = f"{code}: {type(error).__name__}: {error}"
            result = None
        results[diagnostic] = result
        sign = result.get(code) if isinstance(result, dict) else result
        if sign is None or not np.count_nonzero(sign.flags):
            continue
        flags = np.full(len(fits), sign.flags)
        for earlier in findings:
            if earlier.code in _EXPLAINED_BY.get(code, ()):
                flags &= ~earlier.flags
        if np.count_nonzero(flags):
            findings.append(Finding(code, flags, sign.text))
    if failure:
        text = f"these fits could not be checked for all the usual faults ({failure})"
        findings.append(Finding(UNCHECKED, np.full(len(fits), True), text))
    return findings
