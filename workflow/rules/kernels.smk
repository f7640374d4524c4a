# Table 1: every kernel and its recovery law.


rule kernels_table:
    input:
        compiled("simulation"),
    output:
        table=table("kernels/kernels", "SIR"),
        latex=latex_file("kernels"),
        curves=work_file("synthetic/kernel_curves.parquet"),
    log:
        log_file("kernels_table"),
    conda:
        ENVIRONMENT
    params:
        step=step("kernels.table.tables"),
    script:
        "../scripts/step.py"


rule kernels_figure:
    input:
        table=table_file("kernels"),
        curves=work_file("synthetic/kernel_curves.parquet"),
    output:
        figure("kernels/kernels", "SIR"),
    log:
        log_file("kernels_figure"),
    conda:
        ENVIRONMENT
    params:
        step=step("kernels.figure.plot_kernels"),
    script:
        "../scripts/step.py"
