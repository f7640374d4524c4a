import json
from pathlib import Path

from support.checksums import described
from support.job import running, simulated_datasets
from support.manifest import manifest

from hawkesn.io.output.atomic import replacing
from hawkesn.study.shared.storage import stored_metadata

with running(snakemake):
    path, config = Path(snakemake.output[0]), snakemake.config
    inputs = {Path(sizes).stem: stored_metadata(sizes)["inputs"] for sizes in snakemake.input.sizes}
    for name, scores in snakemake.params.bot_scores.items():
        inputs[name]["bot_scores"] = described(scores)
    for name in inputs:
        inputs[name]["origin"] = "simulated" if name in simulated_datasets(config) else "observed"
    record = manifest(config, inputs, snakemake.input.outputs, path.parent)
    with replacing(path) as temporary:
        temporary.write_text(json.dumps(record, indent=2) + "\n")
