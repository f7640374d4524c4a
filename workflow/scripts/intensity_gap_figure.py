from support.figures import save_figure
from support.job import running
from support.tables import load_table

from hawkesn.study.intensity_gap.figure import plot_intensity_gap
from hawkesn.study.shared.storage import load_frame

with running(snakemake):
    curves, gaps = load_frame(snakemake.input.curves), load_table(snakemake.input.table)
    figure = plot_intensity_gap(curves, gaps, snakemake.params.outbreak)
    save_figure(snakemake, figure, simulated=True)
