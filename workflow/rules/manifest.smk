# What a run was made from, and what it made.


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
        config=config,
        bot_scores=BOT_SCORES,
        code=code_hash("manifest.py"),
    script:
        "../scripts/manifest.py"
