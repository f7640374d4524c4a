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
        module=lambda wildcards: COMPILED[wildcards.area][0],
        code=lambda wildcards: code_hash(COMPILED[wildcards.area][0]),
    script:
        "../scripts/compile.py"
