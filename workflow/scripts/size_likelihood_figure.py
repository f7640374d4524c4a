from support.figures import save_figure
from support.job import running
from support.tables import load_table

from hawkesn.study.size_distribution.figure import plot_size_likelihood

with running(snakemake):
    save_figure(snakemake, plot_size_likelihood(load_table(snakemake.input.table)))
