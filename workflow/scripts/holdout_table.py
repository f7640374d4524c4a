from support.fits import prefix_fits, stacked
from support.job import running
from support.tables import save_table

from hawkesn.study.holdout.table import COLUMNS, holdout, holdout_pairs

with running(snakemake):
    scores, pairs = {}, {}
    for name, fits in prefix_fits(snakemake.input.fits, COLUMNS):
        scores[name], pairs[name] = holdout(fits), holdout_pairs(fits, snakemake.params.seed, name)
    save_table(snakemake, stacked(scores), "holdout")
    save_table(snakemake, stacked(pairs), "holdout_pairs")
