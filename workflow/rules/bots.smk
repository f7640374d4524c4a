# Figure 3b and claim 5: the better fit against the share of bots, where there are bot scores.


rule bots_table:
    input:
        fits=for_datasets(fits_file(), STUDIED),
        cascades=for_datasets(cascades_file(), BOT_SCORES),
        scores=list(BOT_SCORES.values()),
    output:
        table=table("bots/bots", "Bots"),
        shares=work_file("bots/shares.parquet"),
        examples=work_file("bots/examples.parquet"),
    log:
        log_file("bots_table"),
    conda:
        ENVIRONMENT
    params:
        step=step("bots.table.tables"),
        settings=config["bots"],
    script:
        "../scripts/step.py"


rule bots_figure:
    input:
        table=table_file("bots"),
        examples=work_file("bots/examples.parquet"),
    output:
        figure("bots/bots", "Bots", dataset=BOT_SCORES),
    log:
        log_file("bots_figure/{dataset}"),
    conda:
        ENVIRONMENT
    params:
        step=step("bots.figure.plot_bots"),
    script:
        "../scripts/step.py"


claims(
    "bots",
    fits=for_datasets(fits_file(), STUDIED),
    shares=work_file("bots/shares.parquet"),
)
