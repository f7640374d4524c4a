import pandas as pd
from support.checksums import described
from support.job import running

from hawkesn.io.output.parquet import write_frame
from hawkesn.io.reader import read_cascades
from hawkesn.study.datasets.download import fetch
from hawkesn.study.datasets.duplicates import drop_duplicates
from hawkesn.study.shared.storage import write_cascades

with running(snakemake):
    # A download may have been changed or removed since its own job ran.
    for path, address in snakemake.params.downloads.items():
        fetch(path=path, **address)
    source = snakemake.params.source
    files = source["files"]
    cascades = read_cascades(files["data"], files.get("index"), **source["options"])
    read = len(cascades)
    if source["drop_duplicates"]:
        cascades = drop_duplicates(cascades)
    facts = {
        "marked": cascades.marks is not None,
        "duplicates": read - len(cascades),
        "inputs": {role: described(path) for role, path in files.items()},
    }
    print(f"Read {read} cascades, and kept {cascades}")
    write_cascades(cascades, snakemake.output.cascades)
    sizes = pd.DataFrame({"cascade": cascades.names, "size": cascades.sizes})
    write_frame(sizes, snakemake.output.sizes, facts)
