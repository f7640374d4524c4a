from support.job import running

from hawkesn.experiments.size_likelihood import MODELS, size_likelihood_shard
from hawkesn.io.store import load_frame, write_frame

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
