from support.figures import save_figure
from support.job import running
from support.tables import load_table

from hawkesn.study.forecast.figure import plot_calibration

with running(snakemake):
    save_figure(snakemake, plot_calibration(load_table(snakemake.input.table)))
