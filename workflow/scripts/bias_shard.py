from support.job import running

from hawkesn.io.output.parquet import write_frame
from hawkesn.study.bias.table import bias_shard

with running(snakemake):
    params, shard = snakemake.params, int(snakemake.wildcards.shard)
    write_frame(bias_shard(params.settings, params.seed, shard, params.shards), snakemake.output[0])
