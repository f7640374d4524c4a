"""Claim 7: which forecasts of final size are best."""

from collections.abc import Mapping

from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.seeds import stream
from hawkesn.study.popularity.errors import ENSEMBLE, SEISMIC
from hawkesn.study.shared.cross_validation import gain
from hawkesn.study.shared.judge import PAPER_MODELS
from hawkesn.study.shared.verdicts import (
    Finding,
    finding,
    untestable,
)

# A bootstrap on more cascades than this costs minutes, and narrows no verdict that matters.
_MOST_JUDGED = 20_000


def claim_7(errors: Mapping[str, Floats], seed: int, dataset: str) -> list[Finding]:
    """Judge the claim from each method's errors on the same cascades."""
    errors = {name: values for name, values in errors.items() if len(values)}
    singles = [name for name in PAPER_MODELS if name in errors]
    parts = {
        "PL is the best single model": ("PL", [name for name in singles if name != "PL"]),
        "EXPN beats EXP": ("EXPN", ["EXP"]),
        "EXPN+PL beats all": (ENSEMBLE, [*singles, *[SEISMIC] * (SEISMIC in errors)]),
    }
    rng = stream(seed, "claim 7", dataset)
    judged = rng.permutation(max(map(len, errors.values()), default=0))[:_MOST_JUDGED]
    findings = []
    for part, (name, rivals) in parts.items():
        if not rivals or any(one not in errors for one in (name, *rivals)):
            reason = "a model that it needs is not in fit.models, or fails on most cascades"
            findings.append(untestable(7, part, dataset, reason))
            continue
        rival = rivals[0] if len(rivals) == 1 else f"the best of {', '.join(rivals)}"
        measure = f"share by which the median relative error of {name} is below that of {rival}"
        estimate = gain(errors[name][judged], [errors[one][judged] for one in rivals], rng)
        findings.append(finding(7, part, dataset, measure, estimate, above=0))
    return findings
