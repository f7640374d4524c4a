"""Every data set, downloaded, simulated or the user's own, becomes one kind of file."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.io.reader import read_cascades
from hawkesn.study.datasets.counts import check_counts
from hawkesn.study.datasets.download import fetch_all, replacing_advice
from hawkesn.study.datasets.duplicates import drop_duplicates
from hawkesn.study.datasets.samples import convert
from hawkesn.study.run.checksums import described


def prepare(source: Mapping[str, Any], downloads: Mapping[str, Any]) -> dict[str, Any]:
    """The cascades, and their names and sizes with what is known of their source."""
    # A download may have been changed or removed since its own job ran.
    fetch_all(downloads)
    files = source["files"]
    try:
        cascades, left_out = _read(source)
        check_counts(cascades, source["expect"], files["data"])
    except InputError as error:
        if files["data"] not in downloads:
            raise
        raise InputError(f"{error}. {replacing_advice(downloads[files['data']]['url'])}") from None
    read = len(cascades)
    if source["drop_duplicates"]:
        cascades = drop_duplicates(cascades)
    facts = {
        "marked": cascades.marks is not None,
        "duplicates": read - len(cascades),
        "left_out": left_out,
        "inputs": {role: described(path) for role, path in files.items()},
    }
    print(f"Read {read} cascades, and kept {cascades}")
    sizes = pd.DataFrame({"cascade": cascades.names, "size": cascades.sizes})
    return {"cascades": cascades, "sizes": (sizes, facts)}


def _read(source: Mapping[str, Any]) -> tuple[Cascades, dict[str, int]]:
    files = source["files"]
    if source["convert"]:
        return convert(source["convert"], Path(files["data"]))
    cascades = read_cascades(files["data"], files.get("index"), **source["options"])
    # The study has no use for types.
    return replace(cascades, types=None), {}
