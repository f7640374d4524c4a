# The workflow is in workflow/, where Snakemake's catalogue expects it.


include: "workflow/Snakefile"


# An included file cannot set the default target.
rule everything:
    default_target: True
    input:
        rules.all.input,
