"""Judging a claim on one data set, under the literal reading and under each other choice."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
import pandas as pd

from hawkesn.numerics.seeds import stream
from hawkesn.study.shared.fit_tables import headline, headline_models
from hawkesn.study.shared.readings import LITERAL, MARGIN, TIMES, Choice, Reading
from hawkesn.study.shared.verdicts import Estimate, Finding, bootstrap_mean, finding, untestable

PAPER_MODELS = ["EXP", "EXPN", "PL", "PLN", "QEXP", "QEXPN"]
# The paper does not say what "about" and "alike" mean. Here they mean this far either way.
NEAR_RATE, NEAR_SHARE = 0.02, 0.05

# A test's column for the headline models, such as "ks_pass", on the times of a reading.
Outcomes = Callable[[str, Reading], pd.DataFrame]


@dataclass(frozen=True)
class Judge:
    claim: int
    dataset: str
    seed: int
    literal_only: bool = False

    def stream(self, part: str) -> np.random.Generator:
        """The same under every reading, so that a choice with no effect moves no interval."""
        return stream(self.seed, self.dataset, part)

    def finding(self, part: str, measure: str, estimate: Estimate, **limits: float) -> Finding:
        return finding(self.claim, part, self.dataset, measure, estimate, **limits)

    def mean(self, part: str, measure: str, values: pd.Series, **limits: float) -> Finding:
        estimate = bootstrap_mean(values.dropna(), self.stream(part))
        return self.finding(part, measure, estimate, **limits)

    def tried(self, judged: Callable[[Reading], Finding], *choices: Choice) -> Iterator[Finding]:
        """A part's literal finding, and then one for each option of each choice."""
        yield (literal := judged(LITERAL))
        for choice in () if self.literal_only else choices:
            yield under(literal, choice, choice.literal)
            for option in choice.others:
                yield under(judged(Reading(choice, option)), choice, option)

    def given(
        self, models: list[str], fits: pd.DataFrame, parts: Iterable[Finding]
    ) -> list[Finding]:
        """The findings on `parts`, which are not begun unless the run fits `models`."""
        fitted = headline_models(fits["model"].unique())
        if missing := [model for model in models if model not in fitted]:
            reason = f"the run does not fit {', '.join(missing)}"
            return [untestable(self.claim, "every part", self.dataset, reason)]
        return list(parts)


def under(found: Finding, choice: Choice, option: str) -> Finding:
    return replace(found, choice=choice.name, option=option, literal=option == choice.literal)


def outcomes_of(fits: pd.DataFrame) -> Outcomes:
    column = cache(partial(headline, fits))
    return lambda name, reading: column(name if reading.literal(TIMES) else f"{name}_spread")


def near(target: float, margin: float, reading: Reading) -> dict[str, float]:
    margin *= 1 if reading.literal(MARGIN) else 2
    return {"above": target - margin, "below": target + margin}
