# Table 1, Figures 1, 2, 5, 8 and 9, and claims 1, 8 and 9: the studies that rest on simulation.

check_config("synthetic.yaml")
SYNTHETIC = config["synthetic"]
RECOVERY_LAWS = ["exponential", "power_law"]
SYNTHETIC_TABLES = ["kernels", "bias", "bias_summary", "intensity_gap"]
SYNTHETIC_TABLES += ["size_distribution", "size_likelihood"]
SYNTHETIC_FIGURES = ["kernels", "sir_and_hawkesn", "intensity_gap", "size_likelihood"]
SYNTHETIC_FIGURES += expand(
    "{study}_{law}", study=["bias", "size_distribution"], law=RECOVERY_LAWS
)
SYNTHETIC_OUTPUTS = [
    *map(table_file, SYNTHETIC_TABLES),
    *map(figure_file, SYNTHETIC_FIGURES),
]

BIAS_SHARDS = simulation_shards(
    "bias", len(RECOVERY_LAWS) * SYNTHETIC["bias"]["grid_points"] ** 2
)
SIZE_SHARDS = simulation_shards(
    "size_likelihood", SYNTHETIC["size_likelihood"]["cascades"]
)
BIAS_SHARD = work_file("synthetic/bias/{shard}.parquet")
SIZE_SHARD = work_file("synthetic/size_likelihood/{dataset}/{shard}.parquet")


rule kernels_table:
    input:
        compiled("simulation"),
    output:
        table("kernels", "SIR", latex=True),
        curves=work_file("synthetic/kernel_curves.parquet"),
    log:
        log_file("kernels_table"),
    conda:
        ENVIRONMENT
    params:
        code=code_hash("kernels_table.py"),
    script:
        "../scripts/kernels_table.py"


rule kernels_figure:
    input:
        table=table_file("kernels"),
        curves=rules.kernels_table.output.curves,
    output:
        figure("kernels", "SIR"),
    log:
        log_file("kernels_figure"),
    conda:
        ENVIRONMENT
    params:
        code=code_hash("kernels_figure.py"),
    script:
        "../scripts/kernels_figure.py"


rule sir_and_hawkesn_figure:
    input:
        compiled("simulation"),
    output:
        figure("sir_and_hawkesn", "SIR"),
    log:
        log_file("sir_and_hawkesn_figure"),
    conda:
        ENVIRONMENT
    params:
        settings=SYNTHETIC["sir_and_hawkesn"],
        seed=SEED,
        code=code_hash("sir_and_hawkesn_figure.py"),
    script:
        "../scripts/sir_and_hawkesn_figure.py"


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
        settings=SYNTHETIC["bias"],
        seed=SEED,
        shards=BIAS_SHARDS,
        code=code_hash("bias_shard.py"),
    script:
        "../scripts/bias_shard.py"


rule bias_table:
    input:
        expand(BIAS_SHARD, shard=range(BIAS_SHARDS)),
    output:
        table("bias", "SIR"),
        table("bias_summary", "SIR"),
    log:
        log_file("bias_table"),
    conda:
        ENVIRONMENT
    params:
        code=code_hash("bias_table.py"),
    script:
        "../scripts/bias_table.py"


rule bias_figure:
    input:
        table=table_file("bias"),
    output:
        figure("bias_exponential", "SIR", caption="bias"),
        figure("bias_power_law", "SIR", caption="bias"),
    log:
        log_file("bias_figure"),
    conda:
        ENVIRONMENT
    params:
        code=code_hash("bias_figure.py"),
    script:
        "../scripts/bias_figure.py"


rule intensity_gap_table:
    input:
        compiled("simulation", "sir"),
    output:
        table("intensity_gap", "SIR"),
        curves=work_file("synthetic/intensities.parquet"),
    log:
        log_file("intensity_gap_table"),
    conda:
        ENVIRONMENT
    params:
        settings=SYNTHETIC["intensity_gap"],
        seed=SEED,
        code=code_hash("intensity_gap_table.py"),
    script:
        "../scripts/intensity_gap_table.py"


rule intensity_gap_figure:
    input:
        table=table_file("intensity_gap"),
        curves=rules.intensity_gap_table.output.curves,
    output:
        figure("intensity_gap", "SIR"),
    log:
        log_file("intensity_gap_figure"),
    conda:
        ENVIRONMENT
    params:
        outbreak=SYNTHETIC["intensity_gap"]["outbreak"],
        code=code_hash("intensity_gap_figure.py"),
    script:
        "../scripts/intensity_gap_figure.py"


rule size_distribution_table:
    input:
        compiled("simulation"),
    output:
        table("size_distribution", "SIR"),
        sizes=work_file("synthetic/sizes.parquet"),
    log:
        log_file("size_distribution_table"),
    conda:
        ENVIRONMENT
    params:
        settings=SYNTHETIC["size_distribution"],
        seed=SEED,
        code=code_hash("size_distribution_table.py"),
    script:
        "../scripts/size_distribution_table.py"


rule size_distribution_figure:
    input:
        table=table_file("size_distribution"),
    output:
        figure("size_distribution_exponential", "SIR", caption="size_distribution"),
        figure("size_distribution_power_law", "SIR", caption="size_distribution"),
    log:
        log_file("size_distribution_figure"),
    conda:
        ENVIRONMENT
    params:
        code=code_hash("size_distribution_figure.py"),
    script:
        "../scripts/size_distribution_figure.py"


rule size_likelihood_shard:
    input:
        compiled("simulation"),
        fits=fits_file(),
    output:
        SIZE_SHARD,
    log:
        log_file("size_likelihood_shard/{dataset}/{shard}"),
    conda:
        ENVIRONMENT
    params:
        settings=SYNTHETIC["size_likelihood"],
        seed=SEED,
        shards=SIZE_SHARDS,
        code=code_hash("size_likelihood_shard.py"),
    script:
        "../scripts/size_likelihood_shard.py"


rule size_likelihood_table:
    input:
        expand(SIZE_SHARD, dataset=DATASETS, shard=range(SIZE_SHARDS)),
    output:
        table("size_likelihood", "SIR"),
    log:
        log_file("size_likelihood_table"),
    conda:
        ENVIRONMENT
    params:
        code=code_hash("size_likelihood_table.py"),
    script:
        "../scripts/size_likelihood_table.py"


rule size_likelihood_figure:
    input:
        table=table_file("size_likelihood"),
    output:
        figure("size_likelihood", "SIR"),
    log:
        log_file("size_likelihood_figure"),
    conda:
        ENVIRONMENT
    params:
        code=code_hash("size_likelihood_figure.py"),
    script:
        "../scripts/size_likelihood_figure.py"


rule synthetic_claims:
    input:
        bias=table_file("bias"),
        sizes=rules.size_distribution_table.output.sizes,
        scores=rules.size_likelihood_table.input,
    output:
        work_file("claims/synthetic.parquet"),
    log:
        log_file("synthetic_claims"),
    conda:
        ENVIRONMENT
    params:
        seed=SEED,
        code=code_hash("synthetic_claims.py"),
    script:
        "../scripts/synthetic_claims.py"
