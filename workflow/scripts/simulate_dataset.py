from support.job import running

from hawkesn.experiments.demo_data import simulated_cascades, with_bots
from hawkesn.io.writers import events_frame, write_table

with running(snakemake):
    keys = {"seed": snakemake.params.seed, "dataset": snakemake.wildcards.dataset}
    cascades, scores = with_bots(simulated_cascades(**snakemake.params.settings, **keys), **keys)
    write_table(events_frame(cascades).assign(origin="simulated"), snakemake.output.data)
    write_table(scores.assign(origin="simulated"), snakemake.output.bot_scores)
