from support.figures import save_figure
from support.job import running
from support.tables import load_table

from hawkesn.study.forecast.figure import plot_fan
from hawkesn.study.popularity.figure import plot_popularity

with running(snakemake):
    dataset = snakemake.wildcards.dataset
    paper, study, fan = (load_table(path, dataset) for path in snakemake.input)
    save_figure(snakemake, plot_popularity(paper, study, dataset), f"popularity_{dataset}")
    save_figure(snakemake, plot_fan(fan, dataset), f"forecast_fan_{dataset}")
