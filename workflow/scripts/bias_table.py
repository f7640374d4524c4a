import pandas as pd
from support.job import running
from support.tables import save_table

from hawkesn.study.bias.table import bias_summary, bias_table
from hawkesn.study.shared.storage import load_frame

with running(snakemake):
    table = bias_table(pd.concat(map(load_frame, snakemake.input)))
    save_table(snakemake, table, "bias", simulated=True)
    save_table(snakemake, bias_summary(table), "bias_summary", simulated=True)
