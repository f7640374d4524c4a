from support.job import running

from hawkesn.io.output.parquet import write_frame
from hawkesn.study.shared.storage import load_frame
from hawkesn.study.size_likelihood.table import MODELS, size_likelihood_shard

with running(snakemake):
    params, wildcards = snakemake.params, snakemake.wildcards
    wanted = [("window", "==", "prefix"), ("model", "in", MODELS)]
    scores = size_likelihood_shard(
        load_frame(snakemake.input.fits, filters=wanted),
        params.settings,
        seed=params.seed,
        dataset=wildcards.dataset,
        shard=int(wildcards.shard),
        shards=params.shards,
    )
    write_frame(scores, snakemake.output[0])
