# The forecasts with intervals, beside the paper's.

check_config("forecast")
with plain_errors():
    check_folds(config["forecast"])
FORECAST_FITS = {key: config["fit"][key] for key in ("models", "observation")}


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
        step=step("forecast.table.rows"),
        fitting=FORECAST_FITS,
        settings=config["forecast"],
        seed=SEED,
    script:
        "../scripts/step.py"


rule forecast_tables:
    input:
        errors=for_datasets(dataset_rows("forecast")),
        calibration=for_datasets(dataset_rows("forecast_calibration")),
        fan=for_datasets(dataset_rows("forecast_fan")),
    output:
        errors=table("forecast/forecast", "Forecasts"),
        calibration=table("forecast/forecast_calibration", "Forecasts"),
        fan=table("forecast/forecast_fan", "Forecasts"),
    log:
        log_file("forecast_tables"),
    conda:
        ENVIRONMENT
    params:
        step=step("forecast.table.tables"),
    script:
        "../scripts/step.py"


rule forecast_fan_figure:
    input:
        fan=table_file("forecast_fan"),
    output:
        figure("forecast/forecast_fan", "Forecasts", dataset=DATASETS),
    log:
        log_file("forecast_fan_figure/{dataset}"),
    conda:
        ENVIRONMENT
    params:
        step=step("forecast.figure.plot_fan"),
    script:
        "../scripts/step.py"


rule forecast_calibration_figure:
    input:
        table=table_file("forecast_calibration"),
    output:
        figure("forecast/forecast_calibration", "Forecasts"),
    log:
        log_file("forecast_calibration_figure"),
    conda:
        ENVIRONMENT
    params:
        step=step("forecast.figure.plot_calibration"),
    script:
        "../scripts/step.py"
