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
        models=config["fit"]["models"],
        shard_work=config["shard_work"],
        code=code_hash("plan_shards.py"),
    script:
        "../scripts/plan_shards.py"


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
        settings=config["fit"],
        seed=SEED,
        code=code_hash("fit_shard.py"),
    script:
        "../scripts/fit_shard.py"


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
        code=code_hash("merge_shards.py"),
    script:
        "../scripts/merge_shards.py"
