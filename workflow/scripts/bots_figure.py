from support.figures import save_figure
from support.job import running
from support.tables import load_table

from hawkesn.study.bots.figure import plot_bots
from hawkesn.study.shared.storage import load_frame

with running(snakemake):
    dataset = snakemake.wildcards.dataset
    examples = load_frame(snakemake.input.examples).query("dataset == @dataset")
    save_figure(snakemake, plot_bots(load_table(snakemake.input.table, dataset), examples, dataset))
