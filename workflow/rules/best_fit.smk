# Figures 3a and 6, and claim 4: which of two models fits which cascades better.


rule best_fit_table:
    input:
        fits=for_datasets(fits_file(), STUDIED),
    output:
        table("best_fit/best_fit", "Goodness of fit"),
    log:
        log_file("best_fit_table"),
    conda:
        ENVIRONMENT
    params:
        step=step("best_fit.table.table"),
        settings=config["best_fit"],
    script:
        "../scripts/step.py"


rule best_fit_figure:
    input:
        table=table_file("best_fit"),
    output:
        figure("best_fit/best_fit", "Goodness of fit", dataset=STUDIED),
    log:
        log_file("best_fit_figure/{dataset}"),
    conda:
        ENVIRONMENT
    params:
        step=step("best_fit.figure.plot_best_fit"),
    script:
        "../scripts/step.py"


claims("best_fit", fits=for_datasets(fits_file(), STUDIED))
