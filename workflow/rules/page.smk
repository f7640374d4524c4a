# One page with the findings, and every table and figure of the run.

from hawkesn.study.page.section import section_modules
from hawkesn.study.run.checksums import sha256

PAGE = f"{RESULTS}/index.html"
SECTIONS = [name for one in EXHIBITS for name in section_modules(one["experiment"])]


rule page:
    input:
        outputs=OUTPUTS,
        manifest=f"{RESULTS}/manifest.json",
    output:
        PAGE,
    log:
        log_file("page"),
    conda:
        ENVIRONMENT
    params:
        step=step("page.index.page", *SECTIONS),
        templates=sha256(Path(*hawkesn.study.__path__, "page", "templates")),
        exhibits=EXHIBITS,
    script:
        "../scripts/step.py"
