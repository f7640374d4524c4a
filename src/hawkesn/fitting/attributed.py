"""Attribution under a fit, which for rounded times needs its draws of the exact ones."""

from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING

from hawkesn.attribution.rounded import Draw, rounded_causes
from hawkesn.attribution.tables import events_table, exact_causes
from hawkesn.fitting.rounding.estimate import sampler_of
from hawkesn.likelihood.observation import Observation
from hawkesn.model import Params

if TYPE_CHECKING:
    import pandas as pd


def parents_table(
    observation: Observation, params: Params, resolution: float, seed: int
) -> "pd.DataFrame":
    if not resolution:
        return events_table(observation.cascades, exact_causes(observation, params))
    sampler = sampler_of(observation, resolution, seed)

    def draws() -> Iterator[Draw]:
        while True:
            yield sampler.redraw(params), sampler.source

    settled = islice(draws(), sampler.settling_rounds, None)
    return events_table(observation.cascades, rounded_causes(observation, params, settled))
