# Every model on every cascade, in shards of equal work.


checkpoint plan_shards:
    input:
        sizes=sizes_file(),
    output:
        work_file("shards/{dataset}.json"),
    log:
        log_file("plan_shards/{dataset}"),
    conda:
        ENVIRONMENT
    params:
        step=step("fits.sharding.plan"),
        models=lambda wildcards: fit_settings(wildcards.dataset)["models"],
        shard_work=config["shard_work"],
    script:
        "../scripts/step.py"


rule fit_shard:
    input:
        compiled("fitting"),
        cascades=cascades_file(),
        plan=work_file("shards/{dataset}.json"),
    output:
        work_file("shards/{dataset}/{shard}.parquet"),
    log:
        log_file("fit_shard/{dataset}/{shard}"),
    conda:
        ENVIRONMENT
    params:
        step=step("fits.shard.fits"),
        settings=lambda wildcards: fit_settings(wildcards.dataset),
        seed=SEED,
    script:
        "../scripts/step.py"


rule merge_shards:
    input:
        sizes=sizes_file(),
        plan=work_file("shards/{dataset}.json"),
        shards=shard_files,
    output:
        fits_file(),
    log:
        log_file("merge_shards/{dataset}"),
    conda:
        ENVIRONMENT
    params:
        step=step("fits.sharding.merge"),
    script:
        "../scripts/step.py"
