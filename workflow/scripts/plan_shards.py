import json
from pathlib import Path

from support.job import running

from hawkesn.study.fits.sharding import fitted_models, plan_shards, work
from hawkesn.study.shared.storage import load_frame, stored_metadata

with running(snakemake):
    models = fitted_models(
        snakemake.params.models, stored_metadata(snakemake.input.sizes)["marked"]
    )
    costs = work(load_frame(snakemake.input.sizes)["size"].to_numpy(), models)
    plan = {"models": models, "shards": plan_shards(costs, snakemake.params.shard_work)}
    Path(snakemake.output[0]).write_text(json.dumps(plan))
