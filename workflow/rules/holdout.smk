# Figures 4a-b and 7a-f, and claim 6: how well a fit on a cascade's start predicts the rest of it.


rule holdout_table:
    input:
        fits=for_datasets(fits_file(), STUDIED),
    output:
        scores=table("holdout/holdout", "Holdout"),
        pairs=table("holdout/holdout_pairs", "Holdout"),
    log:
        log_file("holdout_table"),
    conda:
        ENVIRONMENT
    params:
        step=step("holdout.table.tables"),
        seed=SEED,
    script:
        "../scripts/step.py"


rule holdout_figure:
    input:
        table=table_file("holdout"),
        pairs=table_file("holdout_pairs"),
    output:
        figure("holdout/holdout", "Holdout", dataset=STUDIED),
    log:
        log_file("holdout_figure/{dataset}"),
    conda:
        ENVIRONMENT
    params:
        step=step("holdout.figure.plot_holdout"),
    script:
        "../scripts/step.py"


claims("holdout", fits=for_datasets(fits_file(), STUDIED))
