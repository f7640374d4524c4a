import json
from pathlib import Path

from support.job import running

from hawkesn.experiments.fitting import fit_shard
from hawkesn.io.store import load_cascades, write_frame

with running(snakemake):
    dataset, params = snakemake.wildcards.dataset, snakemake.params
    shards = json.loads(Path(snakemake.input.plan).read_text())["shards"]
    positions = range(*shards[int(snakemake.wildcards.shard)])
    cascades = load_cascades(snakemake.input.cascades, positions)
    fits = fit_shard(cascades, params.settings, seed=params.seed, dataset=dataset)
    print(cascades, fits["status"].value_counts().to_dict())
    write_frame(fits, snakemake.output[0])
