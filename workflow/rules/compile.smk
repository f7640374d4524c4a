# Fill Numba's cache once, before the jobs that would each compile the same code. An area has a
# job of its own, so that an edit to the simulators refits nothing.


rule compile:
    input:
        lambda wildcards: compiled(*COMPILED[wildcards.area][1]),
    output:
        work_file("compiled/{area}.txt"),
    log:
        log_file("compile/{area}"),
    conda:
        ENVIRONMENT
    params:
        step=lambda wildcards: step(
            "run.compiling.compile_area", COMPILED[wildcards.area][0]
        ),
        home=lambda wildcards: COMPILED[wildcards.area][0],
    script:
        "../scripts/step.py"
