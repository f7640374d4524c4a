"""The choices that need fits of their own, made on a seeded subsample of a data set."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hawkesn.cascade import Cascades
from hawkesn.evaluation.holdout import holdout_scores, prefix_sizes
from hawkesn.fitting.estimates import Estimates, estimate_each
from hawkesn.io.formats.stored import load_cascades
from hawkesn.likelihood.base import MOST_EVENTS
from hawkesn.likelihood.observation import observe
from hawkesn.model import Model, parse_model
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.seeds import stream
from hawkesn.study.best_fit import claims as best_fit
from hawkesn.study.bots import claims as bots
from hawkesn.study.fits.shard import fit_options, tested
from hawkesn.study.goodness_of_fit import claims as goodness_of_fit
from hawkesn.study.holdout import claims as holdout
from hawkesn.study.shared.judge import PAPER_MODELS, under
from hawkesn.study.shared.readings import C_BOUND, CHOICES, SUBCRITICAL, TESTED, Choice, Reading
from hawkesn.study.shared.verdicts import Finding, findings_frame

_COLUMNS = list(dict.fromkeys([*goodness_of_fit.COLUMNS, *best_fit.COLUMNS, *holdout.COLUMNS]))


def claims(
    cascades: str,
    sizes: pd.DataFrame,
    shares: pd.DataFrame,
    settings: Mapping[str, Any],
    sample: int,
    observed: Collection[str],
    seed: int,
    dataset: str,
) -> pd.DataFrame:
    """Claims 2 to 6 on `sample` cascades. `settings` is the config's `fit` section."""
    drawn = np.sort(stream(seed, "sensitivity", dataset).permutation(len(sizes))[:sample])
    bot_shares = bots.real_shares(shares, dataset, observed)
    found = judged(load_cascades(cascades, drawn.tolist()), bot_shares, settings, seed, dataset)
    subsample = len(drawn) if len(drawn) < len(sizes) else np.nan
    return findings_frame(replace(row, subsample=subsample) for row in found)


def judged(
    cascades: Cascades,
    shares: pd.Series | None,
    settings: Mapping[str, Any],
    seed: int,
    dataset: str,
) -> Iterator[Finding]:
    """The findings under each option of each choice, the literal one included."""

    def findings(fits: pd.DataFrame, choice: Choice | None = None) -> list[Finding]:
        found = goodness_of_fit.judged(fits, seed, dataset, literal_only=True)
        found += best_fit.judged(fits, seed, dataset, literal_only=True)
        found += bots.judged(fits, shares, seed, dataset, literal_only=True)
        if choice is None or choice in CHOICES[6]:
            found += holdout.judged(fits, seed, dataset, literal_only=True)
        return found

    refits = Refits(cascades, settings)
    if not refits.models:
        return
    literal = findings(refits.table(Reading()))
    for choice in refits.choices:
        options = {choice.literal: literal}
        for option in choice.others:
            options[option] = findings(refits.table(Reading(choice, option)), choice)
        for option, found in options.items():
            yield from (under(row, choice, option) for row in found if choice in CHOICES[row.claim])


class Refits:
    """The paper's models on some cascades, marked if they have marks, under any reading."""

    def __init__(self, cascades: Cascades, settings: Mapping[str, Any]) -> None:
        self.cascades, self.settings = cascades, settings
        self.prefixes = cascades.first(prefix_sizes(cascades.sizes, settings["prefix_share"]))
        mark = "" if cascades.marks is None else "m"
        names = [name for name in (*PAPER_MODELS, "SI") if name in settings["models"]]
        self.models = [parse_model(mark + name) for name in names]
        self._fits = {one.name: self._fit(self.prefixes, one, settings) for one in self.models}
        self._rows = {one.name: self._scored(one, self._fits[one.name]) for one in self.models}

    @property
    def choices(self) -> list[Choice]:
        """A bound that the run does not set cannot be lifted."""
        bounded = self.settings["bounds"].get("c", (None, None))[1] is not None
        return [TESTED, *[SUBCRITICAL] * self.settings["subcritical"], *[C_BOUND] * bounded]

    def table(self, reading: Reading) -> pd.DataFrame:
        """A row for each cascade and model, with the columns that the literal claims read."""
        common = {
            "cascade": self.cascades.names,
            "size": self.cascades.sizes,
            "duration": self.cascades.durations,
        }
        frames = [
            pd.DataFrame(common | {"model": model.name} | self._under(model, reading))
            for model in self.models
        ]
        return pd.concat(frames, ignore_index=True).reindex(columns=_COLUMNS)

    def _under(self, model: Model, reading: Reading) -> dict[str, Floats]:
        settings = dict(self.settings)
        if not reading.literal(TESTED):
            refitted = reading[TESTED] == "all and refitted"
            fits = self._fit(self.cascades, model, settings) if refitted else self._fits[model.name]
            return tested(self.cascades, model, fits, settings["significance"])
        if not reading.literal(SUBCRITICAL) and not model.finite:
            settings["subcritical"] = False
        elif not reading.literal(C_BOUND) and "c" in model.kernel.parameters:
            settings["bounds"] = settings["bounds"] | {"c": (settings["bounds"]["c"][0], None)}
        else:
            return self._rows[model.name]
        return self._scored(model, self._fit(self.prefixes, model, settings))

    def _scored(self, model: Model, fits: Estimates) -> dict[str, Floats]:
        """The tests of fits to the prefixes, and their plug-in holdout scores."""
        start, whole = (observe(events, model, None) for events in (self.prefixes, self.cascades))
        scores = np.full(len(self.cascades), np.nan)
        if len(usable := fits.usable[whole.cascades.sizes[fits.usable] <= MOST_EVENTS]):
            params = fits.params_of(usable)
            scores[usable] = holdout_scores(start.take(usable), whole.take(usable), params)[0]
        tests = tested(self.prefixes, model, fits, self.settings["significance"])
        return tests | {"holdout": scores}

    @staticmethod
    def _fit(events: Cascades, model: Model, settings: Mapping[str, Any]) -> Estimates:
        return estimate_each(observe(events, model, None), fit_options(model, settings))
