from support.job import running
from support.tables import save_table

from hawkesn.experiments.intensity_gap import intensity_gap
from hawkesn.io.store import write_frame

with running(snakemake):
    curves, gaps = intensity_gap(snakemake.params.settings, snakemake.params.seed)
    save_table(snakemake, gaps, simulated=True)
    write_frame(curves, snakemake.output.curves)
