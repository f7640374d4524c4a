from support.figures import save_figure
from support.job import running
from support.tables import load_table

from hawkesn.study.goodness_of_fit.figure import plot_pass_rates

with running(snakemake):
    save_figure(snakemake, plot_pass_rates(load_table(snakemake.input.table)))
