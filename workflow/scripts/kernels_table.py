import numpy as np
from support.job import outputs_named, running
from support.tables import save_table

from hawkesn.io.output.atomic import replacing
from hawkesn.io.output.latex import latex_text
from hawkesn.io.output.parquet import write_frame
from hawkesn.study.kernels.table import kernel_curves, kernel_table

with running(snakemake):
    table = kernel_table()
    save_table(snakemake, table)
    write_frame(kernel_curves(np.linspace(0, 3, 601)), snakemake.output.curves)
    # A formula is LaTeX already, so it goes in after the rest has been escaped.
    text = latex_text(table.drop(columns="note").assign(formula="@" + table["kernel"] + "@"))
    for name, formula in zip(table["kernel"], table["formula"], strict=True):
        text = text.replace("@" + name.replace("_", r"\_") + "@", formula and f"${formula}$")
    with replacing(outputs_named(snakemake, "kernels", {".tex"})[0]) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")
