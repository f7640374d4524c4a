from support.figures import save_figure
from support.job import running
from support.tables import load_table

from hawkesn.study.best_fit.figure import plot_best_fit

with running(snakemake):
    dataset = snakemake.wildcards.dataset
    save_figure(snakemake, plot_best_fit(load_table(snakemake.input.table, dataset), dataset))
