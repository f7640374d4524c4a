# Figure 9 and claim 9: how likely each observed size is under the SIR twin of a fit.

SIZES = config["synthetic"]["size_likelihood"]
SIZE_SHARD = work_file("synthetic/size_likelihood/{dataset}/{shard}.parquet")
SIZE_SHARDS = shard_count(SIZES["cascades"], SIZES)
SIZE_SCORES = expand(SIZE_SHARD, dataset=STUDIED, shard=range(SIZE_SHARDS))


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
        step=step("size_likelihood.table.shard_scores"),
        settings=SIZES,
        seed=SEED,
        shards=SIZE_SHARDS,
    script:
        "../scripts/step.py"


rule size_likelihood_table:
    input:
        scores=SIZE_SCORES,
    output:
        table("size_likelihood/size_likelihood", "SIR"),
    log:
        log_file("size_likelihood_table"),
    conda:
        ENVIRONMENT
    params:
        step=step("size_likelihood.table.size_likelihood"),
    script:
        "../scripts/step.py"


rule size_likelihood_figure:
    input:
        table=table_file("size_likelihood"),
    output:
        figure("size_likelihood/size_likelihood", "SIR"),
    log:
        log_file("size_likelihood_figure"),
    conda:
        ENVIRONMENT
    params:
        step=step("size_likelihood.figure.plot_size_likelihood"),
    script:
        "../scripts/step.py"


claims("size_likelihood", scores=SIZE_SCORES)
