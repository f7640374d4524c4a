from pathlib import Path

from support.job import running

from hawkesn.study.datasets.download import fetch

with running(snakemake):
    for path, address in snakemake.params.files.items():
        fetch(path=path, **address)
    Path(snakemake.output[0]).write_text("".join(f"{path}\n" for path in snakemake.params.files))
