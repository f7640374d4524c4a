from support.job import running

from hawkesn.experiments.bias import bias_shard
from hawkesn.io.store import write_frame

with running(snakemake):
    params, shard = snakemake.params, int(snakemake.wildcards.shard)
    write_frame(bias_shard(params.settings, params.seed, shard, params.shards), snakemake.output[0])
