"""Judging a claim on one data set's fits.

As in the paper, the fits are the marked ones where there are marks, and times are as recorded.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from hawkesn.numerics.seeds import stream
from hawkesn.study.shared.fit_tables import headline_models
from hawkesn.study.shared.verdicts import Finding, bootstrap_mean, finding, untestable

PAPER_MODELS = ["EXP", "EXPN", "PL", "PLN", "QEXP", "QEXPN"]
# The paper does not say what "about" and "alike" mean. Here they mean this far either way.
NEAR_RATE, NEAR_SHARE = 0.02, 0.05


@dataclass(frozen=True)
class Judge:
    claim: int
    dataset: str
    seed: int

    def mean(self, part: str, measure: str, values: pd.Series, **limits: float) -> Finding:
        estimate = bootstrap_mean(values.dropna(), stream(self.seed, self.dataset, part))
        return finding(self.claim, part, self.dataset, measure, estimate, **limits)

    def given(
        self, models: list[str], fits: pd.DataFrame, parts: Iterable[Finding]
    ) -> list[Finding]:
        """The findings on `parts`, which are not begun unless the run fits `models`."""
        fitted = headline_models(fits["model"].unique())
        if missing := [model for model in models if model not in fitted]:
            reason = f"the run does not fit {', '.join(missing)}"
            return [untestable(self.claim, "every part", self.dataset, reason)]
        return list(parts)


def near(target: float, margin: float) -> dict[str, float]:
    return {"above": target - margin, "below": target + margin}
