# Each verdict under the choices that the paper leaves open. An experiment's own claims try those
# that need no refits.

CLAIMS += for_datasets(dataset_rows("refit_claims"), STUDIED)


rule sensitivity_refits:
    input:
        compiled("fitting"),
        cascades=cascades_file(),
        sizes=sizes_file(),
        shares=work_file("bots/shares.parquet"),
    output:
        dataset_rows("refit_claims"),
    log:
        log_file("sensitivity_refits/{dataset}"),
    conda:
        ENVIRONMENT
    params:
        step=step("sensitivity.refits.claims"),
        settings=config["fit"],
        sample=config["sensitivity"]["cascades"],
        observed=OBSERVED,
        seed=SEED,
    script:
        "../scripts/step.py"


rule sensitivity_table:
    input:
        parts=CLAIMS,
    output:
        table("sensitivity/sensitivity", "Findings"),
    log:
        log_file("sensitivity_table"),
    conda:
        ENVIRONMENT
    params:
        step=step("sensitivity.table.sensitivity"),
        observed=OBSERVED,
    script:
        "../scripts/step.py"
