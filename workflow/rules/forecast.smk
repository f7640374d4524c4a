# The forecasts with intervals, beside the paper's.

check_config("forecast")
with plain_errors():
    check_folds(config["forecast"])
FORECAST_FITS = {key: config["fit"][key] for key in ("models", "observation")}
PRIOR_WINDOWS = config["forecast"]["prior_windows"]
PRIOR = f"{RESULTS}/prior.json"
if PRIOR_WINDOWS:
    OUTPUTS.append(PRIOR)
OTHERS = {name: [other for other in DATASETS if other != name] for name in DATASETS}
# The prior to judge on a data set: learned from the run's other sets, or else the shipped one.
JUDGED_PRIOR = []
if PRIOR_WINDOWS and len(DATASETS) > 1:
    JUDGED_PRIOR = work_file("prior_without/{dataset}.json")


rule prior_examples:
    input:
        cascades=cascades_file(),
        sizes=sizes_file(),
    output:
        dataset_rows("prior_examples"),
    log:
        log_file("prior_examples/{dataset}"),
    conda:
        ENVIRONMENT
    params:
        step=step("forecast.examples.rows"),
        observation=FORECAST_FITS["observation"],
        windows=PRIOR_WINDOWS,
        seed=SEED,
    script:
        "../scripts/step.py"


# From the samples, this is the file that ships as src/hawkesn/forecasting/prior.json.
rule prior:
    input:
        compiled("simulation"),
        examples=for_datasets(dataset_rows("prior_examples")),
    output:
        PRIOR,
    log:
        log_file("prior"),
    conda:
        ENVIRONMENT
    params:
        step=step("forecast.learning.prior_text"),
        names=DATASETS,
        seed=SEED,
    script:
        "../scripts/step.py"


rule prior_without:
    input:
        compiled("simulation"),
        examples=lambda wildcards: for_datasets(
            dataset_rows("prior_examples"), OTHERS[wildcards.dataset]
        ),
    output:
        work_file("prior_without/{dataset}.json"),
    log:
        log_file("prior_without/{dataset}"),
    conda:
        ENVIRONMENT
    params:
        step=step("forecast.learning.prior_text"),
        names=lambda wildcards: OTHERS[wildcards.dataset],
        seed=SEED,
    script:
        "../scripts/step.py"


rule forecast_default:
    input:
        compiled("fitting", "simulation"),
        cascades=cascades_file(),
        sizes=sizes_file(),
        prior=JUDGED_PRIOR,
    output:
        dataset_rows("forecast_default"),
    log:
        log_file("forecast_default/{dataset}"),
    conda:
        ENVIRONMENT
    params:
        step=step("forecast.untrained.rows"),
        observation=FORECAST_FITS["observation"],
        most=config["forecast"]["default_cascades"],
        seed=SEED,
    script:
        "../scripts/step.py"


rule forecast_default_tables:
    input:
        cases=for_datasets(dataset_rows("forecast_default")),
    output:
        cases=table("forecast/forecast_default", "Forecasts"),
        summary=table("forecast/forecast_default_summary", "Forecasts"),
    log:
        log_file("forecast_default_tables"),
    conda:
        ENVIRONMENT
    params:
        step=step("forecast.table.default_tables"),
    script:
        "../scripts/step.py"


rule forecast_study:
    input:
        compiled("fitting", "simulation"),
        cascades=cascades_file(),
        sizes=sizes_file(),
        fits=fits_file(),
        prior=JUDGED_PRIOR,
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
        forecast_only=lambda wildcards: wildcards.dataset not in STUDIED,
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
