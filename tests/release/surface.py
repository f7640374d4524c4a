"""What a program can see of hawkesn: names, arguments, flags, config keys and columns.

A JSON file named after each release holds this module's output there. Later code may add to it,
and take nothing.
"""

import inspect
import io
import json
import warnings
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import typer
import yaml

import hawkesn
from hawkesn.cli.app import app, run

RELEASES = ("f392d27", "f988a07")
PARAMS = {"kappa": 3, "theta": 0.01, "rho": 0.1, "N": 60}
COMMANDS = [
    "simulate -m mEXPN -p kappa=3,theta=0.01,rho=0.1,N=60 --seed 1",
    "simulate -m EXPN --sir -p beta=3,gamma=1,N=60 --seed 1",
    "fit {} -m mPLN",
    "fit {} -m EXP --joint --background --intervals",
    "fit {} -m EXPN --sir --intervals",
    "fit {} -m EXPN --sir --joint",
    "compare {} -m EXP,EXPN",
    "compare {} -m EXP,EXPN --summary",
    "forecast {} --until 100",
    "forecast {} --until 100 -m EXPN",
]


def simulated():
    return [run for run in hawkesn.simulate("mEXPN", PARAMS, count=6, seed=1) if len(run) > 30]


def objects():
    cascade = simulated()[0]
    return {
        "hawkesn": hawkesn,
        "plots": hawkesn.plots,
        "Cascade": cascade,
        "Cascades": hawkesn.simulate("mEXPN", PARAMS, seed=1),
        "Fit": hawkesn.fit(cascade, "EXPN"),
        "SIRFit": hawkesn.fit_sir(cascade, "EXPN"),
        "Kernel": hawkesn.Kernel(),
        "Parameter": hawkesn.Parameter(),
    }


def arguments(function):
    """The name, kind and default of each argument; None for what is not a function of ours."""
    if not callable(function) or not getattr(function, "__module__", "").startswith("hawkesn"):
        return None
    if inspect.isclass(function) and issubclass(function, Exception):
        return None
    found = inspect.signature(function).parameters.values()
    return [[one.name, one.kind.name, repr(one.default)] for one in found]


def names():
    return {
        f"{owner}.{name}": arguments(getattr(thing, name))
        for owner, thing in objects().items()
        for name in getattr(thing, "__all__", dir(thing))
        if not name.startswith("_")
    }


def flags():
    commands = typer.main.get_command(app).commands
    return {
        name: sorted(flag for option in command.params for flag in option.opts if flag[0] == "-")
        for name, command in commands.items()
    }


def config_keys(root):
    """Each key's path, with its default."""

    def walk(node, definitions, path):
        node = definitions.get(node.get("$ref", "").rpartition("/")[2], {}) | node
        children = dict(node.get("properties", {}))
        children |= {key: {} for key in node.get("propertyNames", {}).get("enum", [])}
        if isinstance(node.get("additionalProperties"), dict):
            children["*"] = node["additionalProperties"]
        for key, child in children.items():
            yield f"{path}{key}", child.get("default") or None
            yield from walk(child, definitions, f"{path}{key}.")

    schemas = (yaml.safe_load(path.read_text()) for path in root.glob("workflow/schemas/*.yaml"))
    return dict(pair for one in schemas for pair in walk(one, one.get("$defs", {}), ""))


def columns(folder):
    """Those of the library's tables, and of the command's."""
    cascades, file = simulated(), folder / "events.csv"
    rows = (
        f"{number},{time},{mark}\n"
        for number, cascade in enumerate(cascades)
        for time, mark in zip(cascade.times, cascade.marks, strict=True)
    )
    file.write_text("cascade,time,followers\n" + "".join(rows))
    fit = hawkesn.fit(cascades[0], "EXPN")
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        found = {
            "fit_each": list(hawkesn.fit_each(cascades, "mPLN")),
            "compare": list(hawkesn.compare(cascades, ["EXP", "EXPN"])),
            "forecast": list(hawkesn.forecast(cascades, 100)),
            "goodness_of_fit": list(hawkesn.goodness_of_fit(fit)),
            "Fit.to_frame": list(fit.to_frame()),
        }
    for line in COMMANDS:
        with redirect_stdout(io.TextIOWrapper(io.BytesIO())) as out, redirect_stderr(io.StringIO()):
            assert run([word.format(file) for word in line.split()]) == 0, line
        found[line] = out.buffer.getvalue().decode().partition("\n")[0].split(",")
    return found


def table_columns(results):
    tables = sorted(results.glob("tables/*.csv"))
    return {path.stem: path.read_text().partition("\n")[0].split(",") for path in tables}


def released(part, release):
    return json.loads(Path(__file__).with_name(f"{release}.json").read_text())[part]
