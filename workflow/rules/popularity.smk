# Figures 4c and 7g-i, and claim 7: the paper's forecasts of final size.

# The errors are too many to store, so the job that finds them judges the claim.
CLAIMS += for_datasets(dataset_rows("popularity_claims"), STUDIED)


rule popularity:
    input:
        cascades=cascades_file(),
        fits=fits_file(),
    output:
        errors=dataset_rows("popularity"),
        claims=dataset_rows("popularity_claims"),
    log:
        log_file("popularity/{dataset}"),
    conda:
        ENVIRONMENT
    params:
        step=step("popularity.table.rows"),
        fitting=lambda wildcards: fit_settings(wildcards.dataset),
        folds={key: config["forecast"][key] for key in ("folds", "train_folds")},
        studied=STUDIED,
        seed=SEED,
    script:
        "../scripts/step.py"


rule popularity_table:
    input:
        errors=for_datasets(dataset_rows("popularity")),
    output:
        table("popularity/popularity", "Forecasts"),
    log:
        log_file("popularity_table"),
    conda:
        ENVIRONMENT
    params:
        step=step("popularity.table.table"),
    script:
        "../scripts/step.py"


rule popularity_figure:
    input:
        table=table_file("popularity"),
        study=table_file("forecast"),
    output:
        figure("popularity/popularity", "Forecasts", dataset=DATASETS),
    log:
        log_file("popularity_figure/{dataset}"),
    conda:
        ENVIRONMENT
    params:
        step=step("popularity.figure.plot_popularity"),
    script:
        "../scripts/step.py"
