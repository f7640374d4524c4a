import pandas as pd
from support.job import running
from support.tables import save_table

from hawkesn.experiments.size_likelihood import size_likelihood
from hawkesn.io.store import load_frame

with running(snakemake):
    save_table(snakemake, size_likelihood(pd.concat(map(load_frame, snakemake.input))))
