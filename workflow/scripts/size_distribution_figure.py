from support.figures import save_figure
from support.job import running
from support.tables import load_table

from hawkesn.study.size_distribution.figure import plot_size_distribution

with running(snakemake):
    for law, rows in load_table(snakemake.input.table).groupby("law"):
        figure = plot_size_distribution(rows)
        save_figure(snakemake, figure, f"size_distribution_{law}", simulated=True)
