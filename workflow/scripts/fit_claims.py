import pandas as pd
from support.fits import prefix_fits
from support.job import running, simulated_datasets

from hawkesn.io.output.parquet import write_frame
from hawkesn.study.fit_claims import COLUMNS, fit_claims
from hawkesn.study.shared.storage import load_frame

with running(snakemake):
    real_shares = {
        name: rows.set_index("cascade")["bot_share"]
        for name, rows in load_frame(snakemake.input.bot_shares).groupby("dataset")
        if name not in simulated_datasets(snakemake.config)
    }
    claims = [
        fit_claims(fits, real_shares.get(name), snakemake.params.seed, name)
        for name, fits in prefix_fits(snakemake.input.fits, COLUMNS)
    ]
    write_frame(pd.concat(claims, ignore_index=True), snakemake.output[0])
