from importlib import import_module
from pathlib import Path

from support.job import running

with running(snakemake):
    import_module(snakemake.params.module).warm_up()
    Path(snakemake.output[0]).write_text(f"{snakemake.params.code}\n")
