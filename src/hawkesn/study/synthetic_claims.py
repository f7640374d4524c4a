"""The paper's claims 1, 8 and 9, judged on the simulation studies."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.seeds import stream
from hawkesn.study.shared.sir_laws import LAWS
from hawkesn.study.shared.verdicts import (
    Finding,
    bootstrap,
    bootstrap_mean,
    finding,
    findings_frame,
    untestable,
)
from hawkesn.study.size_likelihood.table import MODELS

# The paper gives no figure for a small bias, a small outbreak or two models being alike.
_SMALL_BIAS, _SMALL_OUTBREAK, _NEAR_SHARE = 0.1, 0.1, 0.05
# The one data set on which the paper finds EXPN and PLN alike.
_ALIKE_ON = "NEWS"


def synthetic_claims(
    bias: pd.DataFrame,
    sizes: pd.DataFrame,
    scores: pd.DataFrame,
    datasets: Iterable[str],
    seed: int,
) -> pd.DataFrame:
    """A row for each part, from `bias_table`, `simulated_sizes` and the size likelihoods."""
    likelier = [_likelier(scores[scores["dataset"] == name], name, seed) for name in datasets]
    return findings_frame([*_bias(bias, seed), *_small_outbreaks(sizes, seed), *likelier])


def _grid_name(law: str) -> str:
    return f"{law.replace('_', '-')} grid"


def _bias(table: pd.DataFrame, seed: int) -> Iterator[Finding]:
    papers = table[table["method"] == "hawkesn"].dropna(subset="absolute_error")
    for name, law in LAWS.items():
        for parameter in ("beta", law.pace, "N"):
            cells = papers[(papers["law"] == name) & (papers["parameter"] == parameter)]
            errors, rng = cells["absolute_error"], stream(seed, "claim 1", name, parameter)
            if parameter == "beta":
                part, limit = "The bias in beta is small", _SMALL_BIAS
                measure = "mean over cells of HawkesN's absolute error in beta, as a share of beta"
                estimate = bootstrap_mean(errors / cells["truth"], rng)
            else:
                part, limit = f"The bias in {parameter} falls as the branching factor grows", 0
                measure = "rank correlation over cells of absolute error and branching factor"
                estimate = bootstrap(_rank_correlation, errors, cells["branching_factor"], rng=rng)
            yield finding(1, part, _grid_name(name), measure, estimate, below=limit)


def _rank_correlation(first: Floats, second: Floats) -> float:
    """Spearman's, and NaN for a constant column. SciPy's costs ten times as much a resample."""

    def centred_ranks(values: Floats) -> Floats:
        ordered = np.sort(values)
        doubled = np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")
        return doubled - float(len(values))

    x, y = centred_ranks(first), centred_ranks(second)
    spread = np.sqrt((x @ x) * (y @ y))
    return float(x @ y / spread) if spread else np.nan


def _small_outbreaks(sizes: pd.DataFrame, seed: int) -> Iterator[Finding]:
    part = "SIR gives small outbreaks more often than HawkesN"
    measure = f"share of runs that infect at most {_SMALL_OUTBREAK:.0%} of N: SIR's less HawkesN's"
    for name in LAWS:
        runs = sizes[sizes["law"] == name]
        small = runs[["SIR", "HawkesN"]].le(_SMALL_OUTBREAK * runs["N"], axis="index").astype(int)
        estimate = bootstrap_mean(small["SIR"] - small["HawkesN"], stream(seed, "claim 8", name))
        yield finding(8, part, _grid_name(name), measure, estimate, above=0)


def _likelier(scores: pd.DataFrame, dataset: str, seed: int) -> Finding:
    if dataset == _ALIKE_ON:
        part = "The observed size is as likely under PLN as under EXPN"
        limits = {"above": 0.5 - _NEAR_SHARE, "below": 0.5 + _NEAR_SHARE}
    else:
        part, limits = "The observed size is likelier under PLN than under EXPN", {"above": 0.5}
    if set(scores["model"]) != set(MODELS):
        return untestable(9, part, dataset, f"the run does not fit both {' and '.join(MODELS)}")
    chances = scores.pivot(index="cascade", columns="model", values="probability").dropna()
    wins = (1 + np.sign(chances["PLN"] - chances["EXPN"])) / 2
    measure = "share of cascades whose size is likelier under PLN, with ties as a half"
    estimate = bootstrap_mean(wins, stream(seed, "claim 9", dataset))
    return finding(9, part, dataset, measure, estimate, **limits)
