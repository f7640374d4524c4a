# The paper's whole study. Run it with `make`; docs/workflow.md is the manual.

from snakemake.utils import min_version

min_version("9.0")

# Snakemake merges config files, which would put the demo's data sets into every other run.
if not workflow.config_settings.configfiles:

    configfile: f"{workflow.basedir}/config/config.yaml"


include: "workflow/rules/common.smk"
include: "workflow/rules/compile.smk"
include: "workflow/rules/goodness_of_fit.smk"


OUTPUTS = [*GOODNESS_OF_FIT_OUTPUTS]

for stage in ("synthetic", "forecast"):
    if (ROOT / f"workflow/rules/{stage}.smk").exists():

        include: f"workflow/rules/{stage}.smk"

        OUTPUTS += globals()[f"{stage.upper()}_OUTPUTS"]


rule all:
    default_target: True
    input:
        OUTPUTS,
        compiled(*COMPILED),
