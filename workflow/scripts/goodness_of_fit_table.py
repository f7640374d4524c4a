from hawkesn.experiments.goodness_of_fit import COLUMNS, as_in_paper, pass_rates
from support.fits import for_each_dataset
from support.job import running
from support.tables import save_table

with running(snakemake):
    table = for_each_dataset(snakemake.input.fits, COLUMNS, pass_rates)
    save_table(snakemake, table, latex=as_in_paper(table))
