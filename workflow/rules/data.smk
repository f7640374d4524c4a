# Every data set, downloaded, simulated or the user's own, goes through one reader into Parquet.

DATA_OUTPUTS = [table_file("datasets")]


rule download:
    output:
        work_file("downloads/{dataset}.txt"),
    log:
        log_file("download/{dataset}"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        files=lambda wildcards: downloads(wildcards.dataset),
        code=code_hash("download.py"),
    script:
        "../scripts/download.py"


rule simulate_dataset:
    input:
        compiled("simulation"),
    output:
        data=simulated_file("data"),
        bot_scores=simulated_file("bot_scores"),
    log:
        log_file("simulate_dataset/{dataset}"),
    conda:
        ENVIRONMENT
    params:
        settings=lambda wildcards: config["datasets"][wildcards.dataset]["simulate"],
        seed=SEED,
        code=code_hash("simulate_dataset.py"),
    script:
        "../scripts/simulate_dataset.py"


rule prepare:
    input:
        lambda wildcards: raw_inputs(wildcards.dataset),
    output:
        cascades=cascades_file(),
        sizes=sizes_file(),
    log:
        log_file("prepare/{dataset}"),
    conda:
        ENVIRONMENT
    params:
        source=lambda wildcards: source(wildcards.dataset),
        downloads=lambda wildcards: downloads(wildcards.dataset),
        code=code_hash("prepare.py"),
    script:
        "../scripts/prepare.py"


rule datasets_table:
    input:
        sizes=for_datasets(sizes_file()),
    output:
        table("datasets", "Data", latex=True),
    log:
        log_file("datasets_table"),
    conda:
        ENVIRONMENT
    params:
        paper={name: config["datasets"][name].get("paper", {}) for name in DATASETS},
        code=code_hash("datasets_table.py"),
    script:
        "../scripts/datasets_table.py"
