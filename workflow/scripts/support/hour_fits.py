"""Reading the fits that forecasts start from."""

from typing import Any

import pandas as pd

from hawkesn.cascade import Cascades
from hawkesn.study.popularity.table import fits_by_model
from hawkesn.study.shared.storage import load_frame


def hour_fits(snakemake: Any, cascades: Cascades) -> dict[str, pd.DataFrame]:
    """Each model's fits of `cascades` until the observation time: marked, if they have marks."""
    marking = "" if cascades.marks is None else "m"
    models = [marking + name for name in snakemake.config["fit"]["models"]]
    filters = [("window", "==", "hour"), ("model", "in", models)]
    return fits_by_model(load_frame(snakemake.input.fits, filters=filters), cascades)
