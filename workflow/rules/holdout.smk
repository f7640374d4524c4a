# Figures 4a-b and 7a-f: how well a fit on a cascade's start predicts the rest of it.

HOLDOUT_OUTPUTS = [
    table_file("holdout"),
    table_file("holdout_pairs"),
    *for_datasets(figure_file("holdout_{dataset}")),
]


rule holdout_table:
    input:
        fits=for_datasets(fits_file()),
    output:
        table("holdout", "Holdout"),
        table("holdout_pairs", "Holdout"),
    log:
        log_file("holdout_table"),
    conda:
        ENVIRONMENT
    params:
        seed=SEED,
        code=code_hash("holdout_table.py"),
    script:
        "../scripts/holdout_table.py"


rule holdout_figure:
    input:
        table=table_file("holdout"),
        pairs=table_file("holdout_pairs"),
    output:
        figure("holdout_{dataset}", "Holdout"),
    log:
        log_file("holdout_figure/{dataset}"),
    conda:
        ENVIRONMENT
    params:
        code=code_hash("holdout_figure.py"),
    script:
        "../scripts/holdout_figure.py"
