"""Every rule's script: it calls the function that the rule's `step` names."""

from hawkesn.study.run.job import Job

Job(
    rule=snakemake.rule,
    log=snakemake.log[0],
    config=snakemake.config,
    inputs=dict(snakemake.input.items()),
    outputs=dict(snakemake.output.items()) or {None: list(snakemake.output)},
    params=dict(snakemake.params.items()),
    wildcards=dict(snakemake.wildcards.items()),
).run()
