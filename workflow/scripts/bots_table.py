from pathlib import Path

from support.fits import prefix_fits, stacked
from support.job import running
from support.tables import save_table

from hawkesn.io.formats.stored import load_cascades
from hawkesn.io.output.parquet import write_frame
from hawkesn.study.bots import table as bots
from hawkesn.study.bots.scores import read_bot_scores

with running(snakemake):
    files = zip(snakemake.input.cascades, snakemake.input.scores, strict=True)
    scored = {Path(cascades).stem: (cascades, scores) for cascades, scores in files}
    studies = {}
    for name, fits in prefix_fits(snakemake.input.fits, bots.COLUMNS):
        if name in scored:
            cascades, scores = load_cascades(scored[name][0]), read_bot_scores(scored[name][1])
            studies[name] = bots.study(name, fits, cascades, scores, **snakemake.params.settings)
        else:
            studies[name] = bots.without_scores(fits)
    save_table(snakemake, stacked({name: study.table for name, study in studies.items()}))
    for part in ("shares", "examples"):
        frames = {name: getattr(study, part) for name, study in studies.items()}
        write_frame(stacked(frames), snakemake.output[part])
