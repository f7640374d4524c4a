from support.figures import save_figure
from support.job import running
from support.tables import load_table

from hawkesn.io.store import load_frame
from hawkesn.plots.bots import plot_bots

with running(snakemake):
    dataset = snakemake.wildcards.dataset
    examples = load_frame(snakemake.input.examples).query("dataset == @dataset")
    save_figure(snakemake, plot_bots(load_table(snakemake.input.table, dataset), examples, dataset))
