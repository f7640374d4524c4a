from support.figures import save_figure
from support.job import running
from support.tables import load_table

from hawkesn.study.kernels.figure import plot_kernels
from hawkesn.study.shared.storage import load_frame

with running(snakemake):
    table = load_table(snakemake.input.table).fillna({"values": ""})
    save_figure(snakemake, plot_kernels(load_frame(snakemake.input.curves), table))
