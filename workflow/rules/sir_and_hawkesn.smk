# Figure 1: one outbreak under SIR and under HawkesN.


rule sir_and_hawkesn_figure:
    input:
        compiled("simulation"),
    output:
        figure("sir_and_hawkesn/sir_and_hawkesn", "SIR"),
    log:
        log_file("sir_and_hawkesn_figure"),
    conda:
        ENVIRONMENT
    params:
        step=step("sir_and_hawkesn.figure.plot_outbreak"),
        params=config["synthetic"]["sir_and_hawkesn"],
        seed=SEED,
        simulated=True,
    script:
        "../scripts/step.py"
