from support.hour_fits import hour_fits
from support.job import running

from hawkesn.experiments.forecast_study import forecast_study, study_sample
from hawkesn.io.store import load_cascades, load_frame, write_frame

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
