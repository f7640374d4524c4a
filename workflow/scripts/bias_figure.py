from support.figures import save_figure
from support.job import running
from support.tables import load_table

from hawkesn.study.bias.figure import plot_bias

with running(snakemake):
    for law, rows in load_table(snakemake.input.table).groupby("law"):
        save_figure(snakemake, plot_bias(rows), f"bias_{law}", simulated=True)
