from support.figures import save_figure
from support.job import running
from support.tables import load_table

from hawkesn.plots.goodness_of_fit import plot_pass_rates

with running(snakemake):
    save_figure(snakemake, plot_pass_rates(load_table(snakemake.input.table)))
