import pandas as pd
from support.job import running
from support.tables import save_table

from hawkesn.study.shared.storage import load_frame
from hawkesn.study.size_likelihood.table import size_likelihood

with running(snakemake):
    save_table(snakemake, size_likelihood(pd.concat(map(load_frame, snakemake.input))))
