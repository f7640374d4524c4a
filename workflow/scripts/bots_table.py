from pathlib import Path

from support.fits import prefix_fits, stacked
from support.job import running
from support.tables import save_table

from hawkesn.experiments import bots
from hawkesn.io.bots import read_bot_scores
from hawkesn.io.store import load_cascades, write_frame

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
