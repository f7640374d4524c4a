# Figure 3b: the better fit against the share of bots, for data sets that have bot scores.

BOTS_OUTPUTS = [
    table_file("bots"),
    *for_datasets(figure_file("bots_{dataset}"), BOT_SCORES),
]


rule bots_table:
    input:
        fits=for_datasets(fits_file()),
        cascades=for_datasets(cascades_file(), BOT_SCORES),
        scores=list(BOT_SCORES.values()),
    output:
        table("bots", "Bots"),
        shares=work_file("bots/shares.parquet"),
        examples=work_file("bots/examples.parquet"),
    log:
        log_file("bots_table"),
    conda:
        ENVIRONMENT
    params:
        settings=config["bots"],
        code=code_hash("bots_table.py"),
    script:
        "../scripts/bots_table.py"


rule bots_figure:
    input:
        table=table_file("bots"),
        examples=work_file("bots/examples.parquet"),
    output:
        figure("bots_{dataset}", "Bots"),
    log:
        log_file("bots_figure/{dataset}"),
    conda:
        ENVIRONMENT
    params:
        code=code_hash("bots_figure.py"),
    script:
        "../scripts/bots_figure.py"
