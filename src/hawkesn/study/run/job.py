"""One job of a run: call a step, save what it returns, and tell errors in plain words.

A step is a function. It gets the inputs, params and wildcards that its arguments name: an input as
paths, or as a table if the argument is a DataFrame. It returns the rule's one output, or a dict of
its outputs by name. A stored table may come paired with its metadata.
"""

import inspect
import json
import sys
import time
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.io.output.atomic import replacing
from hawkesn.io.output.parquet import write_frame
from hawkesn.study.run import usage
from hawkesn.study.run.code_hash import SAVERS
from hawkesn.study.run.config import simulated_datasets
from hawkesn.study.shared.saved_tables import load_table
from hawkesn.study.shared.storage import load_frame, write_cascades

Paths = str | list[str]


@dataclass(frozen=True)
class Job:
    rule: str
    log: str
    config: dict[str, Any]
    inputs: Mapping[str, Paths]
    outputs: Mapping[str | None, Paths]
    params: Mapping[str, Any]
    wildcards: Mapping[str, str]

    def run(self) -> None:
        """Bad input or a full disk ends the process with one line."""
        try:
            with self._logging():
                for path in self.config["kernels"]:
                    # By name, so that only the steps that use kernels depend on them.
                    import_module("hawkesn.kernels").load_kernels(path)
                module, name, _ = self.params["step"]
                step = getattr(import_module(module), name)
                made = step(**self._arguments(step))
                for output, paths in self.outputs.items():
                    for path in _each(paths):
                        self._save(made if output is None else made[output], Path(path))
        except (InputError, OSError) as error:
            sys.exit(f"Error in {self.rule}: {error}")

    def _arguments(self, step: Callable[..., Any]) -> dict[str, Any]:
        offered = {**self.wildcards, **self.params, **self.inputs}
        kinds: dict[Any, Callable[[Any], Any]] = {pd.DataFrame: self._table, int: int}
        return {
            name: kinds.get(wanted.annotation, lambda given: given)(offered[name])
            for name, wanted in inspect.signature(step).parameters.items()
            if name in offered
        }

    def _table(self, paths: Paths) -> pd.DataFrame:
        """The files' rows; where a wildcard names a column, only those that match it."""
        table = pd.concat(map(_load, _each(paths)), ignore_index=True)
        for column in self.wildcards.keys() & set(table):
            table = table[table[column] == self.wildcards[column]]
        return table

    def _save(self, made: Any, path: Path) -> None:
        if isinstance(made, str | dict):
            text = made if isinstance(made, str) else json.dumps(made, indent=2) + "\n"
            with replacing(path) as temporary:
                temporary.write_text(text, encoding="utf-8", newline="\n")
        elif isinstance(made, Cascades):
            write_cascades(made, path)
        elif path.suffix == ".parquet":
            frame, metadata = made if isinstance(made, tuple) else (made, None)
            write_frame(frame, path, metadata)
        else:
            dataset = self.wildcards.get("dataset")
            shown = [dataset] if dataset else list(self.config["datasets"])
            simulated = shown if self.params.get("simulated") else simulated_datasets(self.config)
            # Imported by name, so that an edit to the style of figures reruns no other job.
            saver = import_module(SAVERS["figure" if hasattr(made, "savefig") else "table"])
            saver.save(made, path, {name: name in simulated for name in shown})

    @contextmanager
    def _logging(self) -> Iterator[None]:
        started = time.monotonic()
        with (
            Path(self.log).open("w", buffering=1, encoding="utf-8") as log,
            redirect_stdout(log),
            redirect_stderr(log),
        ):
            try:
                yield
            except (InputError, OSError) as error:
                print(f"Error: {error}")
                raise
            except Exception:
                traceback.print_exc()
                raise
            print(usage.line(time.monotonic() - started))


def _each(paths: Paths) -> list[str]:
    return [paths] if isinstance(paths, str) else list(paths)


def _load(path: str) -> pd.DataFrame:
    return load_frame(path) if path.endswith(".parquet") else load_table(path)
