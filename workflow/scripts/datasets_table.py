from support.job import running
from support.tables import save_table

from hawkesn.study.datasets.table import as_in_paper, datasets_table, describe
from hawkesn.study.shared.storage import load_frame, stored_metadata

with running(snakemake):
    rows = []
    for (name, paper), path in zip(snakemake.params.paper.items(), snakemake.input, strict=True):
        sizes, facts = load_frame(path)["size"].to_numpy(), stored_metadata(path)
        rows.append(describe(name, sizes, facts["marked"], facts["duplicates"], paper))
    table = datasets_table(rows)
    save_table(snakemake, table, latex=as_in_paper(table))
