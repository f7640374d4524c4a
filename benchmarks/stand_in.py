"""Run the paper's whole workflow on a stand-in for its three data sets, and time each stage.

NEWS and ActiveRT have their true sizes; Seismic has its count, total, minimum and median. Times and
marks come from the real samples. The run says nothing about the paper's findings, only their cost.
"""

import argparse
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import yaml
from pyarrow import csv

from benchmarks import samples
from hawkesn.cascade import Cascades, as_cascades
from hawkesn.numerics.arrays import Ints
from hawkesn.numerics.seeds import stream

RUN = "stand-in"
FILES = Path("resources") / RUN
_INDEXES = {"NEWS": "news-index.csv.gz", "ActiveRT": "activert-index.csv.gz"}
_CASCADES_AT_ONCE = 2000


def sizes_of(name: str, paper: dict[str, int], folder: Path) -> Ints:
    if name in _INDEXES:
        index = pd.read_csv(folder / "paper-index" / _INDEXES[name])
        return (index["end_ind"] - index["start_ind"] + 1).to_numpy()
    least, count, rng = paper["min_size"], paper["cascades"], stream(0, RUN, name)
    beyond = paper["events"] - least * count
    spread = np.sqrt(2 * np.log(beyond / count / (paper["median_size"] - least)))
    shares = rng.lognormal(0, spread, count)
    return least + rng.multinomial(beyond, shares / shares.sum())


def write(name: str, sizes: Ints, donors: Cascades, data: Path, index: Path) -> None:
    """Each cascade is drawn from one of the donors that are about its size."""
    rng, by_size = stream(0, RUN, name, "events"), np.argsort(donors.sizes, kind="stable")
    ranks = np.searchsorted(donors.sizes[by_size], sizes) + rng.integers(-30, 31, len(sizes))
    chosen = by_size[np.minimum(np.abs(ranks), len(donors) - 1)]
    schema = pa.schema({"time": pa.int64(), "magnitude": pa.int64()})
    data.parent.mkdir(parents=True, exist_ok=True)
    with pa.output_stream(data) as file, csv.CSVWriter(file, schema) as writer:
        for start in range(0, len(sizes), _CASCADES_AT_ONCE):
            part = slice(start, start + _CASCADES_AT_ONCE)
            made = samples.resized(donors.take(chosen[part]), sizes[part], rng)
            writer.write(pa.table([made.times, made.marks], schema.names).cast(schema))
    ends = np.cumsum(sizes)
    pd.DataFrame({"start_ind": ends - sizes + 1, "end_ind": ends}).to_csv(index, index=False)


def build(folder: Path) -> Path:
    """Write the stand-in's files, and return its config: the paper's, less the downloads."""
    config = yaml.safe_load(Path("config/paper.yaml").read_text())
    config |= {"run": RUN, "data_folder": str(FILES)}
    donors = as_cascades([*samples.read(folder, "pheme"), *samples.read(folder, "seismic-large")])
    for name, dataset in config["datasets"].items():
        del dataset["download"]
        dataset["simulated"] = True
        sizes = sizes_of(name, dataset["paper"], folder)
        write(name, sizes, donors, FILES / dataset["data"], FILES / dataset["index"])
    (FILES / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    return FILES / "config.yaml"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.stand_in", description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", default=samples.FOLDER, help="the samples")
    config, results = build(parser.parse_args().data), Path("results") / RUN
    shutil.rmtree(results, ignore_errors=True)
    start = time.monotonic()
    subprocess.run(["make", "run", f"CONFIG={config}", "CORES=2", "DATA="], check=True)
    print(f"\nThe stand-in took {(time.monotonic() - start) / 60:.1f} minutes on two cores.")
    print(pd.read_csv(results / "usage.csv").to_string(index=False))


if __name__ == "__main__":
    main()
