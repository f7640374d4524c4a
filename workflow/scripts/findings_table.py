import pandas as pd
from support.job import running, simulated_datasets
from support.tables import save_table

from hawkesn.study.findings.table import findings
from hawkesn.study.shared.storage import load_frame

with running(snakemake):
    parts = pd.concat(map(load_frame, snakemake.input), ignore_index=True)
    observed = set(snakemake.config["datasets"]) - set(simulated_datasets(snakemake.config))
    save_table(snakemake, findings(parts, observed))
