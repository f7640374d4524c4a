# A verdict on each of the paper's claims. The stages that test claims 1 and 7 to 9 judge them.

FINDINGS_OUTPUTS = [table_file("findings")]


rule fit_claims:
    input:
        fits=for_datasets(fits_file()),
        bot_shares=work_file("bots/shares.parquet"),
    output:
        work_file("claims/fits.parquet"),
    log:
        log_file("fit_claims"),
    conda:
        ENVIRONMENT
    params:
        seed=SEED,
        code=code_hash("fit_claims.py"),
    script:
        "../scripts/fit_claims.py"


rule findings_table:
    input:
        expand(work_file("claims/{stage}.parquet"), stage=["fits", *STAGES]),
    output:
        table("findings", "Findings"),
    log:
        log_file("findings_table"),
    conda:
        ENVIRONMENT
    params:
        code=code_hash("findings_table.py"),
    script:
        "../scripts/findings_table.py"
