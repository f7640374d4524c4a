# Figure 8 and claim 8: final sizes under SIR and under HawkesN.


rule size_distribution_table:
    input:
        compiled("simulation"),
    output:
        table=table("size_distribution/size_distribution", "SIR"),
        sizes=work_file("synthetic/sizes.parquet"),
    log:
        log_file("size_distribution_table"),
    conda:
        ENVIRONMENT
    params:
        step=step("size_distribution.table.tables"),
        settings=config["synthetic"]["size_distribution"],
        seed=SEED,
        simulated=True,
    script:
        "../scripts/step.py"


rule size_distribution_figure:
    input:
        table=table_file("size_distribution"),
    output:
        figure("size_distribution/size_distribution", "SIR", law=LAWS),
    log:
        log_file("size_distribution_figure/{law}"),
    conda:
        ENVIRONMENT
    params:
        step=step("size_distribution.figure.plot_size_distribution"),
        simulated=True,
    script:
        "../scripts/step.py"


claims("size_distribution", sizes=work_file("synthetic/sizes.parquet"))
