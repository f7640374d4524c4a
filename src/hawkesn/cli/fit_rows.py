"""`hawkesn fit`: its table."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hawkesn.cascade import Cascades
from hawkesn.cli import batch, messages, terminal
from hawkesn.cli.describe import units_of
from hawkesn.errors import InputError
from hawkesn.fitting.diagnostics import Asked, quietly
from hawkesn.fitting.fit import fit, fit_each
from hawkesn.fitting.result import Fit
from hawkesn.fitting.space import Options
from hawkesn.likelihood.observation import observe
from hawkesn.model import Model, parse_model
from hawkesn.sir.fit import fit_sir, observed_fitter
from hawkesn.sir.result import SIRFit
from hawkesn.units import duration

_BEFORE = ("cascade", "model", "method", "events", "until")
_AFTER = ("loglik", "aic", "bic", "branching_factor", "status", "on_bound")
# After all the others, which keep their places for programs that count columns.
_LAST = "branching_factor_seen"
_UNCERTAINTY = ("se", "lower", "upper")


@dataclass(frozen=True)
class Request:
    """What to fit. With a `level`, the rows hold standard errors and intervals too."""

    until: str | None
    resolution: str | None
    seed: int
    joint: bool
    level: float | None
    fixed: Mapping[str, float]
    bounds: Mapping[str, Sequence[float | None]]
    subcritical: bool
    background: bool
    sir: bool
    method: str | None

    def check_names(self, models: Sequence[Model]) -> None:
        """A fixed or bounded parameter applies to the models that have it, and one of them must."""
        for name in (*self.fixed, *self.bounds):
            if not any(name in self._parameters(model) for model in models):
                known = "; ".join(f"{m.name} has {', '.join(self._parameters(m))}" for m in models)
                raise InputError(f"there is no parameter {name!r}: {known}")
            if name in self.fixed and name in self.bounds:
                raise InputError(f"{name} is given to both --fix and --bound")

    def table(self, cascades: Cascades, models: Sequence[Model], cores: int | None) -> pd.DataFrame:
        names = [model.name for model in models]
        # A lone event needs no search, so a fault in the options shows at once, and only once.
        with quietly():
            for name in names:
                self._fit(cascades[:1].first(1), name, probe=True)
        table = batch.run("Fitting", self._rows, cascades, names, cores, joint=self.joint)
        found = dict.fromkeys(name for model in models for name in self._parameters(model))
        last = [name for name in ("rho", "N", "mu") if name in found]
        parameters = [*(name for name in found if name not in last), *last]
        spreads = [f"{name}_{kind}" for name in parameters for kind in _UNCERTAINTY]
        order = [*_BEFORE, *parameters, *_AFTER, *spreads, _LAST]
        if self.sir:
            # These too come last, so that SIR's other columns keep their places.
            order.sort(key=lambda name: name.endswith(("until", "_lower", "_upper", _LAST)))
        return table[[name for name in order if name in table]]

    def explain(self, table: pd.DataFrame, cascades: Cascades, models: Sequence[Model]) -> None:
        """Give the units of the estimates, and the likely causes of any that are suspect."""
        parameters = [(model, name) for model in models for name in self._parameters(model)]
        if units := units_of(parameters, cascades):
            messages.note(units)
        options = Options(self.background, self.fixed, self.bounds, self.subcritical)
        refit = observed_fitter(self.method) if self.sir else None
        asked = Asked(self.until, self.resolution, options, self.joint, self.sir, refit)
        batch.advise(table, cascades, asked)

    def _parameters(self, model: Model) -> list[str]:
        names = model.parameter_names(self.background)
        sir_names = {"kappa": "beta", **model.kernel.sir_names} if self.sir else {}
        return [sir_names.get(name, name) for name in names]

    def _limits(self, model: str) -> dict[str, Any]:
        own = self._parameters(parse_model(model))
        limits: dict[str, Any] = {
            "fixed": {name: value for name, value in self.fixed.items() if name in own},
            "bounds": {name: ends for name, ends in self.bounds.items() if name in own},
            "resolution": self.resolution,
            "seed": self.seed,
        }
        if self.sir:
            return {**limits, "method": self.method}
        return {**limits, "background": self.background, "subcritical": self.subcritical}

    def _fit(self, cascades: Cascades, model: str, probe: bool = False) -> Fit | SIRFit:
        if not self.sir:
            return fit(cascades, model, self.until, **self._limits(model))
        # Whether an endless watch is possible depends on the outbreak, and not on the options.
        endless = self.until is not None and duration(self.until, cascades.unit) == math.inf
        until = float(cascades.durations.max()) + 1 if probe and endless else self.until
        return fit_sir(cascades, model, until, **self._limits(model))

    def _rows(self, cascades: Cascades, model: str) -> pd.DataFrame:
        if self.joint:
            return pd.DataFrame([self._row(batch.ALL, self._fit(cascades, model))])
        if self.level is None and not self.sir:
            return fit_each(cascades, model, self.until, **self._limits(model))
        loads = observe(cascades, parse_model(model), self.until).load
        rows = []
        for position, name in enumerate(cascades.names):
            one = cascades.take([position])
            if loads[position] > 1 and not self.sir:
                # `fit` refuses such a cascade, and `fit_each` gives it a status.
                rows += fit_each(one, model, self.until, **self._limits(model)).to_dict("records")
            else:
                rows.append(self._row(name, self._fit(one, model)))
        return pd.DataFrame(rows)

    def _row(self, name: str, result: Fit | SIRFit) -> dict[str, Any]:
        row = {"cascade": name, "events": len(result.cascades.times), **result.params}
        for column in ("model", "method", "until", *_AFTER, _LAST):
            if hasattr(result, column):
                row[column] = getattr(result, column)
        row["on_bound"] = " ".join(result.on_bound)
        if self.level is not None:
            row |= {f"{name}_se": error for name, error in result.standard_errors.items()}
            for parameter, (lower, upper) in result.intervals(self.level).items():
                row |= {f"{parameter}_lower": lower, f"{parameter}_upper": upper}
        return row


def show(table: pd.DataFrame) -> None:
    """The fits, and below them a row for each parameter if there are standard errors."""
    unwanted = ["bic", *["until"] * ("until" in table and table["until"].nunique() > 1)]
    table = table.drop(columns=unwanted, errors="ignore")
    table = _with_branching_seen_first(table)
    if "method" in table:
        table = table.rename(columns={"branching": "R0"})
    parameters = [name for name in table if f"{name}_se" in table]
    if not parameters:
        terminal.show(table)
        return
    spreads = [f"{name}_{kind}" for name in parameters for kind in _UNCERTAINTY]
    terminal.show(table.drop(columns=[*parameters, *spreads], errors="ignore"))
    rows = [
        {
            "cascade": row["cascade"],
            "model": row["model"],
            "parameter": name,
            "estimate": row[name],
            **{kind: row.get(f"{name}_{kind}", float("nan")) for kind in _UNCERTAINTY},
        }
        for row in table.to_dict("records")
        for name in parameters
        if not pd.isna(row[name])
    ]
    if rows:
        print()
        terminal.show(pd.DataFrame(rows))
    if "N_upper" in table and (table["N_upper"] == float("inf")).any():
        print("An upper end of inf for N: the data also fit an infinite population.")


def _with_branching_seen_first(table: pd.DataFrame) -> pd.DataFrame:
    """The paper's law for followers is shown too only where it gives another value."""
    if _LAST not in table:
        return table.rename(columns={"branching_factor": "branching"})
    seen, by_law = table[_LAST], table["branching_factor"]
    table = table.drop(columns=_LAST).rename(columns={"branching_factor": "by_paper_law"})
    table.insert(list(table).index("by_paper_law"), "branching", seen)
    same = np.allclose(seen.astype(float), by_law.astype(float), equal_nan=True)
    return table.drop(columns="by_paper_law") if same else table
