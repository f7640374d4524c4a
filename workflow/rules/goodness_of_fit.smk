# Table 3, and claims 2 and 3: how often each model passes the tests of fit.


rule goodness_of_fit_table:
    input:
        fits=for_datasets(fits_file(), STUDIED),
    output:
        table=table("goodness_of_fit/goodness_of_fit", "Goodness of fit"),
        latex=latex_file("goodness_of_fit"),
    log:
        log_file("goodness_of_fit_table"),
    conda:
        ENVIRONMENT
    params:
        step=step("goodness_of_fit.table.tables"),
    script:
        "../scripts/step.py"


rule goodness_of_fit_figure:
    input:
        table=table_file("goodness_of_fit"),
    output:
        figure("goodness_of_fit/goodness_of_fit", "Goodness of fit"),
    log:
        log_file("goodness_of_fit_figure"),
    conda:
        ENVIRONMENT
    params:
        step=step("goodness_of_fit.figure.plot_pass_rates"),
    script:
        "../scripts/step.py"


claims("goodness_of_fit", fits=for_datasets(fits_file(), STUDIED))
