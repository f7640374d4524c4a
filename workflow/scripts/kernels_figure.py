from support.figures import save_figure
from support.job import running
from support.tables import load_table

from hawkesn.io.store import load_frame
from hawkesn.plots.kernel_table import plot_kernels

with running(snakemake):
    table = load_table(snakemake.input.table).fillna({"values": ""})
    save_figure(snakemake, plot_kernels(load_frame(snakemake.input.curves), table))
