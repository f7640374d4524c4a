# The checked config, and the helpers that name every file of a run.

import json
import math
import os
from contextlib import contextmanager
from pathlib import Path

from snakemake.logging import logger
from snakemake.utils import validate

import hawkesn.study
from hawkesn.errors import InputError
from hawkesn.study.datasets.locations import locate, prefer_converted
from hawkesn.study.page.section import exhibit
from hawkesn.study.run import usage
from hawkesn.study.run.code_hash import code_hash
from hawkesn.study.run.config import (
    check,
    check_across_keys,
    check_folds,
    simulated_datasets,
)
from hawkesn.study.run.config_models import check_models
from hawkesn.study.shared.sir_laws import LAWS


@contextmanager
def plain_errors():
    try:
        yield
    except InputError as error:
        raise WorkflowError(str(error)) from None


def check_config(schema):
    """Check the config against a file of workflow/schemas, and fill in its defaults."""
    with plain_errors():
        check(config, workflow.source_path(f"../schemas/{schema}.yaml"), validate)


check_config("config")
with plain_errors():
    check_across_keys(config)
    check_models(config)
if lacking := prefer_converted(config):
    logger.warning(
        f"Left out, since {config['data_folder']} lacks them: {', '.join(lacking)}"
    )

RESULTS = f"results/{config['run']}"
SEED = config["seed"]
DATASETS = list(config["datasets"])
# The others go through the forecast studies alone.
STUDIED = [
    name for name in DATASETS if not config["datasets"][name].get("forecast_only")
]
OBSERVED = [name for name in DATASETS if name not in simulated_datasets(config)]
ENVIRONMENT = "../../environment.yml"
# `table`, `figure` and `claims` fill these, so that an experiment is listed nowhere else.
OUTPUTS, EXHIBITS, CLAIMS, CLAIM_INPUTS = [], [], [], {}

# Snakemake gives a job one core, and these libraries would each take them all.
for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
    os.environ.update({f"{library}_NUM_THREADS": "1"})


wildcard_constraints:
    dataset="|".join(DATASETS),
    law="|".join(LAWS),
    shard=r"\d+",


def step(function, *modules):
    """For `params`: the function of hawkesn.study to call, and a hash of the code behind it."""
    home, _, name = f"hawkesn.study.{function}".rpartition(".")
    return home, name, code_hash([home, *modules], config["kernels"])


def table(name, category):
    """The output for "EXPERIMENT/NAME". That experiment's folder has captions/NAME.csv.rst."""
    return in_report("table", name, "csv", category, {})


def figure(name, category, **each):
    """The same for a figure. With `dataset=DATASETS` there is one for each, NAME_DATASET."""
    png = in_report("figure", name, "png", category, each)
    return [png, png.removesuffix("png") + "pdf"]


def in_report(kind, name, suffix, category, each):
    experiment, name = name.split("/")
    caption = Path(
        *hawkesn.study.__path__, experiment, "captions", f"{name}.{suffix}.rst"
    )
    EXHIBITS.append(exhibit(experiment, kind, name, caption, each))
    name += "".join(f"_{{{wildcard}}}" for wildcard in each)
    path = f"{RESULTS}/{kind}s/{name}.{suffix}"
    OUTPUTS.extend(expand(path, **each))
    labels = {"name": name, "kind": kind}
    return report(path, caption=str(caption), category=category, labels=labels)


def claims(experiment, **inputs):
    """Have the experiment's `claims.claims` judge these inputs."""
    CLAIM_INPUTS[experiment] = inputs
    CLAIMS.append(work_file(f"claims/{experiment}.parquet"))


def table_file(name):
    return f"{RESULTS}/tables/{name}.csv"


def latex_file(name):
    return f"{RESULTS}/tables/{name}.tex"


def work_file(name):
    """A file that later rules read, and people need not."""
    return f"{RESULTS}/work/{name}"


def log_file(name):
    return f"{RESULTS}/logs/{name}.log"


def dataset_rows(name):
    """One data set's rows of a table."""
    return work_file(f"{name}/{{dataset}}.parquet")


def cascades_file():
    return dataset_rows("cascades")


def sizes_file():
    return dataset_rows("sizes")


def fits_file():
    return dataset_rows("fits")


def for_datasets(pattern, datasets=DATASETS):
    return expand(pattern, dataset=datasets)


def fit_settings(dataset):
    """The config's `fit` section, with the data set's further models."""
    models = config["fit"]["models"] + config["datasets"][dataset].get(
        "more_models", []
    )
    return config["fit"] | {"models": list(dict.fromkeys(models))}


def shard_files(wildcards):
    plan = checkpoints.plan_shards.get(dataset=wildcards.dataset).output[0]
    count = len(json.loads(Path(plan).read_text())["shards"])
    return [work_file(f"shards/{wildcards.dataset}/{n}.parquet") for n in range(count)]


def shard_count(units, settings):
    """How many jobs share a study's cells or cascades, each of which has its own runs."""
    return min(units, math.ceil(units * settings["runs"] / settings["shard_runs"]))


# Each area of compiled code: the module with its `warm_up`, and the areas that it calls.
COMPILED = {
    "fitting": ("hawkesn.study.fits.shard", []),
    "simulation": ("hawkesn.simulation.warm_up", []),
    "sir": ("hawkesn.fitting.fit", ["fitting"]),
}


def compiled(*areas):
    """Inputs that make a job wait until Numba's cache holds these areas.

    A job with no other input needs one too. No clone has these files, so all that follows from
    them is computed anew, whatever results were committed.
    """
    return [work_file(f"compiled/{area}.txt") for area in areas]
