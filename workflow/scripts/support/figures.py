"""Saving a rule's figures."""

from typing import Any

from matplotlib.figure import Figure

from hawkesn.io.output.atomic import replacing
from hawkesn.plots.style import label_simulated, plain, save
from support.job import outputs_named, simulated_datasets


def save_figure(
    snakemake: Any, figure: Figure, name: str | None = None, *, simulated: bool = False
) -> None:
    """Write a `figure(...)` output as PNG and PDF, labelled if its data are simulated.

    `simulated` is for a study that uses no data set.
    """
    dataset = snakemake.wildcards.get("dataset")
    shown = [dataset] if dataset else list(snakemake.config["datasets"])
    made_up = [one for one in simulated_datasets(snakemake.config) if one in shown]
    if simulated or made_up == shown:
        label_simulated(figure)
    elif made_up:
        label_simulated(figure, plain(f"Simulated data: {', '.join(made_up)}"))
    for path in outputs_named(snakemake, name, {".png", ".pdf"}):
        with replacing(path) as temporary:
            save(figure, temporary, path.suffix.lstrip("."))
