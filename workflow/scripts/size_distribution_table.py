from support.job import running
from support.tables import save_table

from hawkesn.experiments.size_distribution import simulated_sizes, size_distribution
from hawkesn.io.store import write_frame

with running(snakemake):
    sizes = simulated_sizes(snakemake.params.settings, snakemake.params.seed)
    save_table(snakemake, size_distribution(sizes), simulated=True)
    write_frame(sizes, snakemake.output.sizes)
