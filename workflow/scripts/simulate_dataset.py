from support.job import running

from hawkesn.io.output.tables import events_frame, write_table
from hawkesn.study.datasets.simulated import simulated_cascades, with_bots

with running(snakemake):
    keys = {"seed": snakemake.params.seed, "dataset": snakemake.wildcards.dataset}
    cascades, scores = with_bots(simulated_cascades(**snakemake.params.settings, **keys), **keys)
    write_table(events_frame(cascades).assign(origin="simulated"), snakemake.output.data)
    write_table(scores.assign(origin="simulated"), snakemake.output.bot_scores)
