"""What surrounds every script: its log, the config's kernels, and errors in plain words."""

import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import hawkesn
from hawkesn.errors import InputError
from support import usage


@contextmanager
def running(snakemake: Any) -> Iterator[None]:
    """Send what is printed to the job's log. Bad input or a full disk ends it with one line."""
    started = time.monotonic()
    try:
        with (
            Path(snakemake.log[0]).open("w", buffering=1, encoding="utf-8") as log,
            redirect_stdout(log),
            redirect_stderr(log),
        ):
            try:
                for path in snakemake.config["kernels"]:
                    hawkesn.load_kernels(path)
                yield
            except (InputError, OSError) as error:
                print(f"Error: {error}")
                raise
            except Exception:
                traceback.print_exc()
                raise
            print(usage.line(time.monotonic() - started))
    except (InputError, OSError) as error:
        sys.exit(f"Error in {snakemake.rule}: {error}")


def simulated_datasets(config: dict[str, Any]) -> list[str]:
    datasets = config["datasets"].items()
    return [name for name, entry in datasets if "simulate" in entry or entry.get("simulated")]


def outputs_named(snakemake: Any, name: str | None, suffixes: set[str]) -> list[Path]:
    """The job's outputs called `name`, which may be left out if there is only one such name."""
    paths = [path for path in map(Path, snakemake.output) if path.suffix in suffixes]
    chosen = [path for path in paths if name in (None, path.stem)]
    if len({path.stem for path in chosen}) != 1:
        raise LookupError(f"{name!r} does not pick one of {[path.name for path in paths]}")
    return chosen
