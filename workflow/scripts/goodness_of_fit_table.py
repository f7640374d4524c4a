from support.fits import prefix_fits, stacked
from support.job import running
from support.tables import save_table

from hawkesn.study.goodness_of_fit.table import COLUMNS, as_in_paper, pass_rates

with running(snakemake):
    datasets = prefix_fits(snakemake.input.fits, COLUMNS)
    table = stacked({name: pass_rates(fits) for name, fits in datasets})
    save_table(snakemake, table, latex=as_in_paper(table))
