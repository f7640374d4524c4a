import pandas as pd
from support.job import running
from support.tables import load_table

from hawkesn.io.output.parquet import write_frame
from hawkesn.study.shared.storage import load_frame
from hawkesn.study.synthetic_claims import synthetic_claims

with running(snakemake):
    bias, sizes = load_table(snakemake.input.bias), load_frame(snakemake.input.sizes)
    scores = pd.concat(map(load_frame, snakemake.input.scores))
    datasets = snakemake.config["datasets"]
    claims = synthetic_claims(bias, sizes, scores, datasets, snakemake.params.seed)
    write_frame(claims, snakemake.output[0])
