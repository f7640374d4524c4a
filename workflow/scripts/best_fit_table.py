from support.fits import prefix_fits, stacked
from support.job import running
from support.tables import save_table

from hawkesn.study.best_fit.table import COLUMNS, best_fit

with running(snakemake):
    datasets = prefix_fits(snakemake.input.fits, COLUMNS)
    tables = {name: best_fit(fits, **snakemake.params.settings) for name, fits in datasets}
    save_table(snakemake, stacked(tables))
