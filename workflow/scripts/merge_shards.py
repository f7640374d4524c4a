import json
from pathlib import Path

from support.job import running

from hawkesn.errors import InputError
from hawkesn.io.output.parquet import write_frame
from hawkesn.study.fits.sharding import merge_shards
from hawkesn.study.shared.storage import load_frame

with running(snakemake):
    plan = json.loads(Path(snakemake.input.plan).read_text())
    names = load_frame(snakemake.input.sizes)["cascade"].tolist()
    runs = zip(snakemake.input.shards, plan["shards"], strict=True)
    shards = ((path, names[start:stop], load_frame(path)) for path, (start, stop) in runs)
    try:
        fits = merge_shards(shards, names, plan["models"])
    except InputError as error:
        raise InputError(
            f"{error}\nDelete that shard and run again: it alone is refitted."
        ) from None
    write_frame(fits, snakemake.output[0])
