from support.job import running
from support.tables import save_table

from hawkesn.io.output.parquet import write_frame
from hawkesn.study.intensity_gap.table import intensity_gap

with running(snakemake):
    curves, gaps = intensity_gap(snakemake.params.settings, snakemake.params.seed)
    save_table(snakemake, gaps, simulated=True)
    write_frame(curves, snakemake.output.curves)
