# Figures 3a and 6: which of two models fits which cascades better.

BEST_FIT_OUTPUTS = [
    table_file("best_fit"),
    *for_datasets(figure_file("best_fit_{dataset}")),
]


rule best_fit_table:
    input:
        fits=for_datasets(fits_file()),
    output:
        table("best_fit", "Goodness of fit"),
    log:
        log_file("best_fit_table"),
    conda:
        ENVIRONMENT
    params:
        settings=config["best_fit"],
        code=code_hash("best_fit_table.py"),
    script:
        "../scripts/best_fit_table.py"


rule best_fit_figure:
    input:
        table=table_file("best_fit"),
    output:
        figure("best_fit_{dataset}", "Goodness of fit"),
    log:
        log_file("best_fit_figure/{dataset}"),
    conda:
        ENVIRONMENT
    params:
        code=code_hash("best_fit_figure.py"),
    script:
        "../scripts/best_fit_figure.py"
