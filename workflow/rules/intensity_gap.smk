# Figure 5: how far HawkesN's intensity lies from SIR's.


rule intensity_gap_table:
    input:
        compiled("simulation", "sir"),
    output:
        gaps=table("intensity_gap/intensity_gap", "SIR"),
        curves=work_file("synthetic/intensities.parquet"),
    log:
        log_file("intensity_gap_table"),
    conda:
        ENVIRONMENT
    params:
        step=step("intensity_gap.table.intensity_gap"),
        settings=config["synthetic"]["intensity_gap"],
        seed=SEED,
        simulated=True,
    script:
        "../scripts/step.py"


rule intensity_gap_figure:
    input:
        gaps=table_file("intensity_gap"),
        curves=work_file("synthetic/intensities.parquet"),
    output:
        figure("intensity_gap/intensity_gap", "SIR"),
    log:
        log_file("intensity_gap_figure"),
    conda:
        ENVIRONMENT
    params:
        step=step("intensity_gap.figure.plot_intensity_gap"),
        params=config["synthetic"]["intensity_gap"]["outbreak"],
        simulated=True,
    script:
        "../scripts/step.py"
