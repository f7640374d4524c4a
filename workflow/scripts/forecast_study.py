from support.hour_fits import hour_fits
from support.job import running

from hawkesn.io.formats.stored import load_cascades
from hawkesn.io.output.parquet import write_frame
from hawkesn.study.forecast.table import forecast_study, study_sample
from hawkesn.study.shared.storage import load_frame

with running(snakemake):
    dataset, params = snakemake.wildcards.dataset, snakemake.params
    count = len(load_frame(snakemake.input.sizes))
    sample = study_sample(count, params.most, params.seed, dataset)
    cascades = load_cascades(snakemake.input.cascades, sample)
    fits = hour_fits(snakemake, cascades)
    study = forecast_study(
        cascades, fits, params.until, params.folds, seed=params.seed, dataset=dataset
    )
    for part, path in snakemake.output.items():
        write_frame(getattr(study, part), path)
