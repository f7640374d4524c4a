from support.figures import save_figure
from support.job import running

from hawkesn.numerics.seeds import stream
from hawkesn.study.sir_and_hawkesn.figure import plot_outbreak
from hawkesn.study.sir_and_hawkesn.outbreak import intensities, large_outbreak

with running(snakemake):
    params = snakemake.params.settings
    outbreak = large_outbreak(params, stream(snakemake.params.seed, "SIR and HawkesN"))
    figure = plot_outbreak(outbreak, intensities(outbreak, params), params)
    save_figure(snakemake, figure, simulated=True)
