# Table 3: how often each model passes the tests of fit.

GOODNESS_OF_FIT_OUTPUTS = [
    table_file("goodness_of_fit"),
    figure_file("goodness_of_fit"),
]


rule goodness_of_fit_table:
    input:
        fits=for_datasets(fits_file()),
    output:
        table("goodness_of_fit", "Goodness of fit", latex=True),
    log:
        log_file("goodness_of_fit_table"),
    conda:
        ENVIRONMENT
    params:
        code=code_hash("goodness_of_fit_table.py"),
    script:
        "../scripts/goodness_of_fit_table.py"


rule goodness_of_fit_figure:
    input:
        table=table_file("goodness_of_fit"),
    output:
        figure("goodness_of_fit", "Goodness of fit"),
    log:
        log_file("goodness_of_fit_figure"),
    conda:
        ENVIRONMENT
    params:
        code=code_hash("goodness_of_fit_figure.py"),
    script:
        "../scripts/goodness_of_fit_figure.py"
