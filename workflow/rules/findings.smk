# A verdict on each of the paper's claims, and the record of what the run was made from and made.


rule judge_claims:
    input:
        unpack(lambda wildcards: CLAIM_INPUTS[wildcards.experiment]),
    output:
        work_file("claims/{experiment}.parquet"),
    log:
        log_file("judge_claims/{experiment}"),
    conda:
        ENVIRONMENT
    params:
        step=lambda wildcards: step(f"{wildcards.experiment}.claims.claims"),
        datasets=STUDIED,
        observed=OBSERVED,
        seed=SEED,
    script:
        "../scripts/step.py"


rule findings_table:
    input:
        parts=CLAIMS,
    output:
        table("findings/findings", "Findings"),
    log:
        log_file("findings_table"),
    conda:
        ENVIRONMENT
    params:
        step=step("findings.table.findings"),
        observed=OBSERVED,
    script:
        "../scripts/step.py"


rule manifest:
    input:
        outputs=OUTPUTS,
        sizes=for_datasets(sizes_file()),
    output:
        f"{RESULTS}/manifest.json",
    log:
        log_file("manifest"),
    conda:
        ENVIRONMENT
    params:
        step=step("run.manifest.manifest"),
        config=config,
        bot_scores=BOT_SCORES,
        folder=lambda wildcards, output: str(Path(output[0]).parent),
    script:
        "../scripts/step.py"
