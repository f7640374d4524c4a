from pathlib import Path

import pandas as pd
from support.fits import stacked
from support.job import running
from support.tables import save_table

from hawkesn.io.output.parquet import write_frame
from hawkesn.study.shared.storage import load_frame

with running(snakemake):
    for name in ("popularity", "forecast", "forecast_calibration", "forecast_fan"):
        parts = {Path(path).stem: load_frame(path) for path in snakemake.input[name]}
        save_table(snakemake, stacked(parts), name)
    claims = pd.concat(map(load_frame, snakemake.input.claims), ignore_index=True)
    write_frame(claims, snakemake.output.claims)
