import json
from pathlib import Path

from support.job import running

from hawkesn.io.formats.stored import load_cascades
from hawkesn.io.output.parquet import write_frame
from hawkesn.study.fits.shard import fit_shard

with running(snakemake):
    dataset, params = snakemake.wildcards.dataset, snakemake.params
    shards = json.loads(Path(snakemake.input.plan).read_text())["shards"]
    positions = range(*shards[int(snakemake.wildcards.shard)])
    cascades = load_cascades(snakemake.input.cascades, positions)
    fits = fit_shard(cascades, params.settings, seed=params.seed, dataset=dataset)
    print(cascades, fits["status"].value_counts().to_dict())
    write_frame(fits, snakemake.output[0])
