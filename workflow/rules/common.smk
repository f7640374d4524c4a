# The checked config, and the helpers that name every file of a run.

import json
import math
import os
import sys
from pathlib import Path

ROOT = Path(workflow.basedir)
sys.path.insert(0, str(ROOT / "workflow" / "scripts"))

from support import lock, settings, sources, usage


def check_config(schema):
    """Check the config against workflow/schemas/SCHEMA, and fill in that schema's defaults."""
    settings.check(config, ROOT / "workflow" / "schemas" / schema)


check_config("config.yaml")
settings.check_across_keys(config)

RESULTS = f"results/{config['run']}"
SEED = config["seed"]
DATASETS = list(config["datasets"])
STAGES = [stage for stage in ("synthetic", "forecast") if stage not in config["skip"]]
ENVIRONMENT = str(ROOT / "environment.yml")

# Snakemake gives a job one core, and these libraries would each take them all.
for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
    os.environ.update({f"{library}_NUM_THREADS": "1"})


wildcard_constraints:
    dataset="|".join(DATASETS),
    shard=r"\d+",


def table_file(name):
    return f"{RESULTS}/tables/{name}.csv"


def figure_file(name):
    return f"{RESULTS}/figures/{name}.png"


def work_file(name):
    """A file that later rules read, and people need not."""
    return f"{RESULTS}/work/{name}"


def log_file(name):
    return f"{RESULTS}/logs/{name}.log"


def in_report(path, kind, name, category, caption):
    caption = caption or name.removesuffix("_{dataset}")
    return report(
        path,
        caption=f"../report/{kind}s/{caption}.rst",
        category=category,
        labels={"name": name, "kind": kind},
    )


def table(name, category, latex=False, caption=None):
    """The outputs of a table. Its caption is workflow/report/tables/NAME.rst."""
    twin = [f"{RESULTS}/tables/{name}.tex"] if latex else []
    return [in_report(table_file(name), "table", name, category, caption), *twin]


def figure(name, category, caption=None):
    """The outputs of a figure. Its caption is workflow/report/figures/NAME.rst, less _{dataset}."""
    png = in_report(figure_file(name), "figure", name, category, caption)
    return [png, f"{RESULTS}/figures/{name}.pdf"]


def cascades_file(dataset="{dataset}"):
    """A prepared data set, for `hawkesn.study.shared.storage.load_cascades`."""
    return work_file(f"cascades/{dataset}.parquet")


def fits_file(dataset="{dataset}"):
    """All the fits of a data set, for `hawkesn.study.shared.storage.load_frame`."""
    return work_file(f"fits/{dataset}.parquet")


def dataset_rows(name):
    """One data set's rows of a table."""
    return work_file(f"{name}/{{dataset}}.parquet")


def for_datasets(pattern, datasets=DATASETS):
    return expand(pattern, dataset=datasets)


# Each area of compiled code: the module with its `warm_up`, and the areas that it calls.
COMPILED = {
    "fitting": ("hawkesn.study.fits.shard", []),
    "simulation": ("hawkesn.simulation.warm_up", []),
    "sir": ("hawkesn.sir", ["fitting"]),
}


def compiled(*areas):
    """Inputs that make a job wait until Numba's cache holds these areas.

    A job with no other input needs one too. No clone has these files, so all that follows from
    them is computed anew, whatever results were committed.
    """
    return [work_file(f"compiled/{area}.txt") for area in areas]


def code_hash(script):
    """For `params`: changes when the script, or project code that it imports, is edited."""
    return sources.source_hash([script.removesuffix(".py")], config["kernels"])
