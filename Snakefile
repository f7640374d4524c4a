# The paper's whole study. Run it with `make`; docs/workflow.md is the manual.

from snakemake.utils import min_version

min_version("9.0")

# Snakemake merges config files, which would put the demo's data sets into every other run.
if not workflow.config_settings.configfiles:

    configfile: f"{workflow.basedir}/config/config.yaml"


report: "workflow/report/run.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/locations.smk"
include: "workflow/rules/compile.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/goodness_of_fit.smk"
include: "workflow/rules/best_fit.smk"
include: "workflow/rules/bots.smk"
include: "workflow/rules/holdout.smk"
include: "workflow/rules/findings.smk"


OUTPUTS = DATA_OUTPUTS + GOODNESS_OF_FIT_OUTPUTS + BEST_FIT_OUTPUTS + BOTS_OUTPUTS
OUTPUTS += HOLDOUT_OUTPUTS + FINDINGS_OUTPUTS

if "synthetic" in STAGES:

    include: "workflow/rules/synthetic.smk"

    OUTPUTS += SYNTHETIC_OUTPUTS


if "forecast" in STAGES:

    include: "workflow/rules/forecast.smk"

    OUTPUTS += FORECAST_OUTPUTS


include: "workflow/rules/manifest.smk"


onstart:
    lock.hold(RESULTS)


onsuccess:
    usage.summarise(f"{RESULTS}/logs", f"{RESULTS}/usage.csv")


# Asking for the work files too makes a fresh clone recompute the results committed in it.
rule all:
    default_target: True
    input:
        OUTPUTS,
        rules.manifest.output,
        compiled(*COMPILED),
        for_datasets(cascades_file()),
        for_datasets(fits_file()),
