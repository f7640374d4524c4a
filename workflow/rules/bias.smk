# Figure 2 and claim 1: the error of SIR parameters estimated from infection times alone.

BIAS = config["synthetic"]["bias"]
BIAS_SHARD = work_file("synthetic/bias/{shard}.parquet")
BIAS_SHARDS = shard_count(len(LAWS) * BIAS["grid_points"] ** 2, BIAS)


rule bias_shard:
    input:
        compiled("simulation", "sir"),
    output:
        BIAS_SHARD,
    log:
        log_file("bias_shard/{shard}"),
    conda:
        ENVIRONMENT
    params:
        step=step("bias.table.bias_shard"),
        settings=BIAS,
        seed=SEED,
        shards=BIAS_SHARDS,
    script:
        "../scripts/step.py"


rule bias_table:
    input:
        estimates=expand(BIAS_SHARD, shard=range(BIAS_SHARDS)),
    output:
        table=table("bias/bias", "SIR"),
        summary=table("bias/bias_summary", "SIR"),
    log:
        log_file("bias_table"),
    conda:
        ENVIRONMENT
    params:
        step=step("bias.table.tables"),
        simulated=True,
    script:
        "../scripts/step.py"


rule bias_figure:
    input:
        table=table_file("bias"),
    output:
        figure("bias/bias", "SIR", law=LAWS),
    log:
        log_file("bias_figure/{law}"),
    conda:
        ENVIRONMENT
    params:
        step=step("bias.figure.plot_bias"),
        simulated=True,
    script:
        "../scripts/step.py"


rule bias_to_last_infection:
    input:
        compiled("simulation", "sir"),
    output:
        work_file("synthetic/bias_to_last_infection.parquet"),
    log:
        log_file("bias_to_last_infection"),
    conda:
        ENVIRONMENT
    params:
        step=step("bias.table.to_last_infection"),
        settings=BIAS,
        seed=SEED,
    script:
        "../scripts/step.py"


claims(
    "bias",
    table=table_file("bias"),
    last=work_file("synthetic/bias_to_last_infection.parquet"),
)
