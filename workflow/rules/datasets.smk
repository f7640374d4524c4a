# Table 2. Every data set, downloaded, simulated or the user's own, goes into one kind of file.

SIMULATED_FILE = work_file("simulated/{dataset}/{role}.csv")
DOWNLOADED = work_file("downloads/{dataset}.txt")
with plain_errors():
    LOCATIONS = {name: locate(name, config, SIMULATED_FILE) for name in DATASETS}
BOT_SCORES = {
    name: place.files["bot_scores"]
    for name, place in LOCATIONS.items()
    if "bot_scores" in place.files and name in STUDIED
}


rule download:
    output:
        DOWNLOADED,
    log:
        log_file("download/{dataset}"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        step=step("datasets.download.fetch_all"),
        downloads=lambda wildcards: LOCATIONS[wildcards.dataset].downloads,
    script:
        "../scripts/step.py"


rule simulate_dataset:
    input:
        compiled("simulation"),
    output:
        data=SIMULATED_FILE.replace("{role}", "data"),
        bot_scores=SIMULATED_FILE.replace("{role}", "bot_scores"),
    log:
        log_file("simulate_dataset/{dataset}"),
    conda:
        ENVIRONMENT
    params:
        step=step("datasets.simulated.files"),
        settings=lambda wildcards: config["datasets"][wildcards.dataset]["simulate"],
        seed=SEED,
    script:
        "../scripts/step.py"


rule prepare:
    input:
        lambda wildcards: LOCATIONS[wildcards.dataset].inputs,
        lambda wildcards: DOWNLOADED if LOCATIONS[wildcards.dataset].downloads else [],
    output:
        cascades=cascades_file(),
        sizes=sizes_file(),
    log:
        log_file("prepare/{dataset}"),
    conda:
        ENVIRONMENT
    params:
        step=step("datasets.prepare.prepare"),
        source=lambda wildcards: LOCATIONS[wildcards.dataset].source,
        downloads=lambda wildcards: LOCATIONS[wildcards.dataset].downloads,
    script:
        "../scripts/step.py"


rule datasets_table:
    input:
        sizes=for_datasets(sizes_file()),
    output:
        table=table("datasets/datasets", "Data"),
        latex=latex_file("datasets"),
    log:
        log_file("datasets_table"),
    conda:
        ENVIRONMENT
    params:
        step=step("datasets.table.tables"),
        paper={name: config["datasets"][name].get("paper", {}) for name in DATASETS},
        studied=STUDIED,
    script:
        "../scripts/step.py"
