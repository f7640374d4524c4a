from support.job import running
from support.tables import save_table

from hawkesn.io.output.parquet import write_frame
from hawkesn.study.size_distribution.table import simulated_sizes, size_distribution

with running(snakemake):
    sizes = simulated_sizes(snakemake.params.settings, snakemake.params.seed)
    save_table(snakemake, size_distribution(sizes), simulated=True)
    write_frame(sizes, snakemake.output.sizes)
