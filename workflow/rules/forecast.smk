# Figures 4c and 7g-i, claim 7, and the forecasts with intervals beside them.

check_config("forecast.yaml")
FOLDS = {key: config["forecast"][key] for key in ("folds", "train_folds")}
if FOLDS["train_folds"] >= FOLDS["folds"]:
    raise WorkflowError(
        "Bad config, at forecast.train_folds: it must be below forecast.folds"
    )

FORECAST_TABLES = ("popularity", "forecast", "forecast_calibration", "forecast_fan")
FORECAST_OUTPUTS = [
    *map(table_file, FORECAST_TABLES),
    *for_datasets(figure_file("popularity_{dataset}")),
    *for_datasets(figure_file("forecast_fan_{dataset}")),
    figure_file("forecast_calibration"),
]


rule popularity:
    input:
        cascades=cascades_file(),
        fits=fits_file(),
    output:
        errors=dataset_rows("popularity"),
        claims=dataset_rows("popularity_claims"),
    log:
        log_file("popularity/{dataset}"),
    conda:
        ENVIRONMENT
    params:
        until=config["fit"]["observation"],
        folds=FOLDS,
        seed=SEED,
        code=code_hash("popularity.py"),
    script:
        "../scripts/popularity.py"


rule forecast_study:
    input:
        compiled("fitting", "simulation"),
        cascades=cascades_file(),
        sizes=sizes_file(),
        fits=fits_file(),
    output:
        errors=dataset_rows("forecast"),
        calibration=dataset_rows("forecast_calibration"),
        fan=dataset_rows("forecast_fan"),
    log:
        log_file("forecast_study/{dataset}"),
    conda:
        ENVIRONMENT
    params:
        until=config["fit"]["observation"],
        folds=FOLDS,
        most=config["forecast"]["study_cascades"],
        seed=SEED,
        code=code_hash("forecast_study.py"),
    script:
        "../scripts/forecast_study.py"


rule forecast_tables:
    input:
        **{name: for_datasets(dataset_rows(name)) for name in FORECAST_TABLES},
        claims=for_datasets(dataset_rows("popularity_claims")),
    output:
        [table(name, "Forecasts") for name in FORECAST_TABLES],
        claims=work_file("claims/forecast.parquet"),
    log:
        log_file("forecast_tables"),
    conda:
        ENVIRONMENT
    params:
        code=code_hash("forecast_tables.py"),
    script:
        "../scripts/forecast_tables.py"


rule forecast_figures:
    input:
        table_file("popularity"),
        table_file("forecast"),
        table_file("forecast_fan"),
    output:
        figure("popularity_{dataset}", "Forecasts"),
        figure("forecast_fan_{dataset}", "Forecasts"),
    log:
        log_file("forecast_figures/{dataset}"),
    conda:
        ENVIRONMENT
    params:
        code=code_hash("forecast_figures.py"),
    script:
        "../scripts/forecast_figures.py"


rule forecast_calibration_figure:
    input:
        table=table_file("forecast_calibration"),
    output:
        figure("forecast_calibration", "Forecasts"),
    log:
        log_file("forecast_calibration_figure"),
    conda:
        ENVIRONMENT
    params:
        code=code_hash("forecast_calibration_figure.py"),
    script:
        "../scripts/forecast_calibration_figure.py"
