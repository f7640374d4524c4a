"""The flags that say what to fit and how, which every subcommand takes alike."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from hawkesn.cli import messages, options
from hawkesn.cli.options import option
from hawkesn.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from hawkesn.cascade import Cascades
    from hawkesn.fitting.result import Fit

# What --model names: a model, or a saved fit.
Chosen: TypeAlias = "str | Fit"
ALREADY_MADE = "cannot change a saved fit"


class Method(StrEnum):
    observed = "observed"
    exact = "exact"
    filter = "filter"
    hawkesn = "hawkesn"


@dataclass(frozen=True)
class Fitter:
    background: Annotated[
        bool, option("--background", help="Add a constant background rate, mu.")
    ] = False
    vary: Annotated[
        list[str] | None,
        option(
            "--vary",
            takes="RATE=HOW",
            help="Let mu, kappa or beta vary in time: daily, weekly, smooth, or by steps at times "
            "or dates with commas, as in beta=16d,30d. Repeatable.",
        ),
    ] = None
    by_type: Annotated[
        bool,
        option(
            "--by-type",
            help="Fit a link from each type of event to each. Unless the cascades die out, each "
            "type also has a background rate, which --fix mu=0 leaves out.",
        ),
    ] = False
    pairs: Annotated[
        bool, option("--pairs", help="As --by-type, with a kernel's shape for each pair of types.")
    ] = False
    edges: Annotated[
        str | None,
        option(
            "--edges",
            takes="LAGS",
            help="The edges of STEP's bins, such as 0,1h,1d. By default they follow the data.",
        ),
    ] = None
    fix: Annotated[
        list[str] | None,
        option("--fix", takes="NAME=VALUE", help="Hold a parameter at a value. Repeatable."),
    ] = None
    bound: Annotated[
        list[str] | None,
        option(
            "--bound",
            takes="NAME=LOW:HIGH",
            help="Keep a parameter in a range; either end may be empty. Repeatable.",
        ),
    ] = None
    subcritical: Annotated[
        bool,
        option(
            "--subcritical",
            help="Keep the branching factor at 1 or less, unless the population is finite.",
        ),
    ] = False
    sir: Annotated[
        bool, option("--sir", help="Use the model's SIR twin, in which cases recover.")
    ] = False
    method: Annotated[
        Method | None,
        option(
            "--method",
            takes="NAME",
            help="The likelihood of --sir: observed (uses the recoveries), exact (sums over "
            "unobserved exponential recoveries), filter (any distribution, approximate) or "
            "hawkesn. By default, the first that applies.",
        ),
    ] = None
    resolution: Annotated[
        str | None,
        option(
            "--resolution",
            takes="TIME",
            help="The width of the time bins that times were rounded down to, such as 1 or 1d. "
            "Dates and counts bring their own, and 0 takes them as exact.",
        ),
    ] = None
    seed: Annotated[
        int | None,
        option(
            "--seed",
            takes="N",
            help="The seed of the random draws: by default 0, or in simulate a new one.",
        ),
    ] = None
    kernel: Annotated[
        list[Path] | None,
        option("--kernel", takes="FILE", help="Run a Python file of kernels. Repeatable."),
    ] = None

    @property
    def typed(self) -> bool:
        return bool(self.by_type or self.pairs)

    def flags(self, *, but: Sequence[str] = ()) -> dict[str, object]:
        """Those that mean nothing unless a model is fitted."""
        names = ("background", "vary", "fix", "bound", "subcritical", "sir", "method", "resolution")
        given = {name: getattr(self, name) for name in (*names, "by_type", "pairs", "edges")}
        return {f"--{name.replace('_', '-')}": given[name] for name in given if name not in but}

    def arguments(self, held: Mapping[str, float] | None = None) -> dict[str, Any]:
        """The keyword arguments of the library's functions. `held` is from --param."""
        if not self.sir:
            options.refuse({"--method": self.method}, "needs --sir")
        fixed, held = options.numbers("--fix", self.fix), dict(held or {})
        if twice := fixed.keys() & held:
            raise InputError(f"{min(twice)} is given to both --fix and --param")
        bounds = options.ranges("--bound", self.bound)
        if twice := (fixed | held).keys() & bounds:
            raise InputError(f"{min(twice)} is both held at a value and given to --bound")
        return {
            "background": self.background,
            "by_type": "pairs" if self.pairs else self.by_type,
            "edges": None if self.edges is None else options.items([self.edges]),
            "vary": self._variations(),
            "fixed": fixed | held,
            "bounds": bounds,
            "subcritical": self.subcritical,
            "sir": self.sir,
            "method": self.method and self.method.value,
            "resolution": self.resolution,
            "seed": self.seed or 0,
        }

    def _variations(self) -> dict[str, Any] | None:
        named = options.pairs("--vary", self.vary or (), "RATE=HOW, such as mu=daily or beta=16d")
        steps = {rate: [step.strip() for step in how.split(",")] for rate, how in named.items()}
        return {rate: own if len(own) > 1 else own[0] for rate, own in steps.items()} or None

    @cached_property
    def added_kernels(self) -> list[str]:
        """The names of the kernels of --kernel, whose files are run when this is first asked."""
        from hawkesn.kernels import load_kernels

        return [name for path in self.kernel or () for name in load_kernels(path)]

    def models(self, given: Iterable[str]) -> list[Chosen]:
        """Each name checked, and each saved fit loaded. It is quick, so do it before reading."""
        from hawkesn.fitting.result import load_fit
        from hawkesn.model import parse_model

        _ = self.added_kernels
        distinct = list(dict.fromkeys(given))
        named = {text: parse_model(text) for text in distinct if not options.is_saved_fit(text)}
        if self.subcritical and (finite := [one.name for one in named.values() if one.finite]):
            messages.note(f"--subcritical does not bind a finite population: {', '.join(finite)}")
        return [named[text].name if text in named else load_fit(text) for text in distinct]

    def files(self, given: Iterable[str]) -> list[Path]:
        """The inputs among these flags and --model."""
        return [*(self.kernel or ()), *map(Path, filter(options.is_saved_fit, given))]

    def refuse_if_all_too_large(
        self, table: "pd.DataFrame", cascades: "Cascades", until: str | None
    ) -> None:
        """With no row to give, state the limit on size as an error. `cascades` are one row's."""
        from hawkesn.fitting.options import Options
        from hawkesn.fitting.problem import Problem
        from hawkesn.fitting.status import TOO_LARGE

        if (table["status"] == TOO_LARGE).all():
            unconstrained = replace(Options(until, **self.arguments()), fixed=None, bounds=None)
            problem = Problem.of(cascades, table["model"].iloc[0], unconstrained, joint=True)
            problem.likelihood.require_within_limit(problem.observation)


def saved_among(models: Iterable["Chosen | None"]) -> list["Fit"]:
    return [model for model in models if model is not None and not isinstance(model, str)]


def name_of(model: Chosen) -> str:
    return model if isinstance(model, str) else model.model
