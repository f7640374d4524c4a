from support.figures import save_figure
from support.job import running

from hawkesn.experiments.outbreak import intensities, large_outbreak
from hawkesn.plots.outbreak import plot_outbreak
from hawkesn.seeds import stream

with running(snakemake):
    params = snakemake.params.settings
    outbreak = large_outbreak(params, stream(snakemake.params.seed, "SIR and HawkesN"))
    figure = plot_outbreak(outbreak, intensities(outbreak, params), params)
    save_figure(snakemake, figure, simulated=True)
