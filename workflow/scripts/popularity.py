from support.hour_fits import hour_fits
from support.job import running

from hawkesn.io.formats.stored import load_cascades
from hawkesn.io.output.parquet import write_frame
from hawkesn.study.popularity.table import popularity

with running(snakemake):
    dataset, params = snakemake.wildcards.dataset, snakemake.params
    cascades = load_cascades(snakemake.input.cascades)
    # The later events are most of the memory, and only their number is needed.
    sizes, cascades = cascades.sizes, cascades.until(params.until)
    fits = hour_fits(snakemake, cascades)
    errors, claims = popularity(
        cascades, sizes, fits, params.until, params.folds, seed=params.seed, dataset=dataset
    )
    write_frame(errors, snakemake.output.errors)
    write_frame(claims, snakemake.output.claims)
