from support.figures import save_figure
from support.job import running
from support.tables import load_table

from hawkesn.study.holdout.figure import plot_holdout

with running(snakemake):
    dataset = snakemake.wildcards.dataset
    table = load_table(snakemake.input.table, dataset)
    pairs = load_table(snakemake.input.pairs, dataset)
    save_figure(snakemake, plot_holdout(table, pairs, dataset))
