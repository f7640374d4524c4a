"""A fit as a JSON file. docs/saved-fits.md describes the format.

Every later release must read what this one writes: add keys, and change the meaning of none.
Loading runs nothing from the file. It searches nothing either, so the estimates stay as saved.
"""

import hashlib
import json
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from hawkesn import __version__
from hawkesn.errors import InputError
from hawkesn.fitting import status
from hawkesn.fitting.edges import given_edges
from hawkesn.fitting.estimates import Estimates
from hawkesn.fitting.fits import Fits
from hawkesn.fitting.options import Options
from hawkesn.fitting.problem import Problem
from hawkesn.fitting.rounding.estimate import draw_again
from hawkesn.io.json_cascades import cascades_from_json, cascades_to_json
from hawkesn.io.output.atomic import replacing
from hawkesn.kernels import registered_kernels
from hawkesn.likelihood.choice import sir_twin
from hawkesn.model import Columns, Model, parse_model
from hawkesn.parameters.space import row_of
from hawkesn.time_axis import times_on
from hawkesn.variation.choices import basis_from_json, basis_to_json, variation_of

# Version 2 has rates that vary, given events and ETAS. A fit with none of those is written as 1.
FORMAT, VERSION = "hawkesn fit", 2
_SECTIONS = ("model", "options", "estimates", "rounds", "data")
# A model with one of these keys is ETAS or STEP, whose kernels are not in the registry.
_OWN_KERNELS = {"least_magnitude", "edges"}
_BASES = ("scale_basis", "background_basis")
# Where the kernel's shape is recorded, to tell it from another kernel of the same name.
_PROBED_LAGS = [0.1, 1.0, 10.0]
_STATUSES = (*status.USABLE, status.TOO_FEW_EVENTS, status.IMPOSSIBLE)
# A file that asks for more rounds than this was not written by a fit.
_MOST_ROUNDS = 100
_FLAT_LIST = re.compile(r'\[\n[^\[\]{}"]*\]')


def save(fits: Fits, path: str | PathLike[str]) -> None:
    sections = {
        "model": _model_section(fits.model),
        "options": _options_section(fits.problem),
        "estimates": _estimates_section(fits),
        "rounds": [row_of(params, 0) for params in fits.rounded.path] if fits.rounded else [],
    }
    sections = _spelled_out(sections) | {"data": cascades_to_json(fits.problem.data)}
    data = fits.problem.data
    flagged = data.imported is not None or data.initial is not None or data.times.min() < 0
    flagged |= data.marks is not None and data.marks.min() < 0
    flagged |= any(own is not None for own in (data.types, data.leads, data.recovery_leads))
    version = VERSION if flagged or not fits.observation.is_plain else 1
    header = {"format": FORMAT, "format_version": version, "hawkesn": __version__}
    text = json.dumps(
        header | {"sha256": _checksum(sections)} | sections, indent=1, allow_nan=False
    )
    # A list of numbers reads better on one line.
    text = _FLAT_LIST.sub(lambda found: json.dumps(json.loads(found[0])), text)
    with replacing(Path(path)) as temporary:
        temporary.write_text(text + "\n", encoding="utf-8")


def load(path: str | PathLike[str]) -> Fits:
    content = _read(Path(path))
    try:
        _require_kernel(content["model"])
        if content["sha256"] != _checksum({name: content[name] for name in _SECTIONS}):
            raise ValueError("its content is not what was saved")
        return _rebuilt(content)
    except _OtherKernel as error:
        raise InputError(f"{path}: {error}") from None
    except (KeyError, TypeError, ValueError, AttributeError, IndexError, OverflowError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{path} is a damaged fit: {cause}") from None


class _OtherKernel(Exception):
    """The file is sound, but its kernel is not at hand."""


def _read(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is not a saved fit, or is damaged: no valid JSON ({error})"
        ) from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f'{path} is not a saved fit: it lacks "format": "{FORMAT}"')
    version = content.get("format_version")
    if type(version) is not int or version < 1:
        raise InputError(f"{path} is a damaged fit: its format version is {version!r}")
    if version > VERSION:
        raise InputError(
            f"{path} has format version {version}, from a newer hawkesn. This one reads up to "
            f"version {VERSION}: upgrade it"
        )
    return content


def _checksum(sections: Mapping[str, Any]) -> str:
    """Of the values, so that a change of layout or of line ends does no harm."""
    return hashlib.sha256(json.dumps(_as_floats(sections), sort_keys=True).encode()).hexdigest()


def _as_floats(value: Any) -> Any:
    """Other programs write 1.0 as 1."""
    if isinstance(value, dict):
        return {key: _as_floats(item) for key, item in value.items()}
    if isinstance(value, list):
        return [item if type(item) is float else _as_floats(item) for item in value]
    return float(value) if type(value) is int else value


def _spelled_out(value: Any) -> Any:
    """JSON has no infinity and no NaN, so they are the texts that `float` reads."""
    if isinstance(value, dict):
        return {key: _spelled_out(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_spelled_out(item) for item in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _model_section(model: Model) -> dict[str, Any]:
    typical = model.kernel.typical_values()
    shape = np.zeros(0) if model.edges else model.hawkes.unit_curve(typical).phi(_PROBED_LAGS)
    bases = {name: basis_to_json(own) for name in _BASES if (own := getattr(model, name))}
    magnitudes = {"least_magnitude": model.least_magnitude} if model.on_magnitudes else {}
    return {
        **bases,
        **magnitudes,
        **({"types": list(model.types), "pairs": model.pairs} if model.types else {}),
        **({"edges": list(model.edges)} if model.edges else {}),
        "name": model.name,
        "background": model.background,
        "sir_method": model.method,
        "kernel": {
            "name": model.kernel.name,
            "at": {name: float(value) for name, value in typical.items()},
            "lags": _PROBED_LAGS,
            "shape": shape.tolist(),
        },
    }


def _require_kernel(section: Mapping[str, Any]) -> None:
    saved = section["kernel"]
    if (name := saved["name"]) not in registered_kernels() and not _OWN_KERNELS & set(section):
        raise _OtherKernel(
            f"this fit uses the kernel {name}, which is not built in. Register it first, with "
            "hawkesn.load_kernels or register_kernel; in the command, give its file with --kernel"
        )


def _require_same_shape(model: Model, saved: Mapping[str, Any]) -> None:
    values = _numbers(saved["at"])
    if set(values) != set(model.kernel.parameters) or not np.allclose(
        model.unit_curve(values).phi(saved["lags"]), np.array(saved["shape"], float), 1e-6, 0
    ):
        raise _OtherKernel(
            f"the kernel now known as {saved['name']} is not the one that this fit used: register "
            "that one first"
        )


def _options_section(problem: Problem) -> dict[str, Any]:
    options = problem.options
    until = None
    if options.until is not None:
        ends = times_on(problem.data, options.until)
        until = float(ends[0]) if (ends == ends[0]).all() else ends.tolist()
    bounds = {
        name: [None if end is None else float(np.ravel(end)[0]) for end in ends]
        for name, ends in (options.bounds or {}).items()
    }
    return {
        "until": until,
        "until_was_plain": _is_plain(options.until),
        "fixed": _numbers(options.fixed or {}),
        "bounds": bounds,
        "subcritical": bool(options.subcritical),
        "method": options.method,
        "resolution": None if options.resolution is None else problem.resolution,
        "seed": int(options.seed),
        **({} if options.edges is None else {"edges_were_given": True}),
    }


def _is_plain(until: Any) -> bool:
    """Whether it was one bare number, which is the only form that advice may doubt."""
    try:
        return np.ndim(until) == 0 and not math.isnan(float(until))
    except (TypeError, ValueError):
        return False


def _estimates_section(fits: Fits) -> dict[str, Any]:
    estimates = fits.estimates
    return {
        "params": fits.params(),
        "loglik": float(estimates.loglik[0]),
        "branching_factor": float(estimates.branching_factor[0]),
        "kernel_area": float(estimates.unmarked_branching[0]),
        "status": estimates.status[0],
        "on_bound": list(fits.on_bound()),
    }


def _rebuilt(content: Mapping[str, Any]) -> Fits:
    data = cascades_from_json(content["data"])
    named = content["model"]
    given = content["options"]
    model = parse_model(named["name"], bool(named["background"]))
    if "edges" in named:
        model = replace(model, kernel=given_edges(named["edges"], None))
    else:
        _require_same_shape(model, named["kernel"])
    model = replace(model, types=tuple(named.get("types", ())), pairs=bool(named.get("pairs")))
    if named["sir_method"] is not None:
        model = sir_twin(model, data, named["sir_method"])
    bases: dict[str, Any] = {name: basis_from_json(named[name]) for name in _BASES if name in named}
    model = replace(model, **bases, least_magnitude=named.get("least_magnitude"))
    rates = dict(zip(_BASES, (model.scale, "mu"), strict=True))
    until = None if given["until"] is None else np.array(given["until"], dtype=float, ndmin=1)
    options = Options(
        until=float(until[0]) if until is not None and given["until_was_plain"] else until,
        background=model.background,
        fixed=_numbers(given["fixed"]),
        bounds={
            name: [None if end is None else float(end) for end in ends]
            for name, ends in given["bounds"].items()
        },
        subcritical=bool(given["subcritical"]),
        sir=model.sir,
        method=given["method"],
        resolution=given["resolution"],
        seed=given["seed"],
        vary={rates[name]: variation_of(basis) for name, basis in bases.items()} or None,
        by_type="pairs" if model.pairs else bool(model.types),
        edges=model.edges if given.get("edges_were_given") else None,
    )
    problem = Problem.of(data, model, options, joint=True)
    fits = Fits(problem, _estimates(content["estimates"], problem))
    if not problem.resolution:
        return fits
    if not 0 < len(content["rounds"]) <= _MOST_ROUNDS:
        raise ValueError(f"it has {len(content['rounds'])} rounds of drawing exact times")
    path = [_columns(params, model) for params in content["rounds"]]
    rounded = draw_again(problem, path)
    # Drawn times have no ties, so more of them are scored than of the recorded ones.
    scored = np.array([rounded.draws.scored.sum() // rounded.copies])
    return Fits(problem, replace(fits.estimates, scored=scored), rounded)


def _estimates(saved: Mapping[str, Any], problem: Problem) -> Estimates:
    if saved["status"] not in _STATUSES:
        raise ValueError(f"its status is {saved['status']!r}")
    on_bound = set(saved["on_bound"])
    bounded = [*problem.free, *["branching_factor"] * problem.spaces.subcritical]
    return Estimates(
        params=dict(_columns(saved["params"], problem.model)),
        loglik=np.array([float(saved["loglik"])]),
        branching_factor=np.array([float(saved["branching_factor"])]),
        status=np.array([saved["status"]], dtype=object),
        on_bound={name: np.array([name in on_bound]) for name in bounded},
        free=np.array([len(problem.free)]),
        scored=problem.total(problem.observation.scored),
        unmarked_branching=np.array([float(saved["kernel_area"])]),
    )


def _columns(saved: Mapping[str, Any], model: Model) -> Columns:
    params = {name: float(saved[name]) for name in model.parameter_names()}
    if not math.isnan(model.mean_scale(params)):
        model.check(params)
    return {name: np.array([value]) for name, value in params.items()}


def _numbers(values: Mapping[str, Any]) -> dict[str, float]:
    return {name: float(value) for name, value in values.items()}
