"""Every data set, downloaded, simulated or the user's own, goes through one reader."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from hawkesn.io.reader import read_cascades
from hawkesn.study.datasets.download import fetch_all
from hawkesn.study.datasets.duplicates import drop_duplicates
from hawkesn.study.run.checksums import described


def prepare(source: Mapping[str, Any], downloads: Mapping[str, Any]) -> dict[str, Any]:
    """The cascades, and their names and sizes with what is known of their source."""
    # A download may have been changed or removed since its own job ran.
    fetch_all(downloads)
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
    sizes = pd.DataFrame({"cascade": cascades.names, "size": cascades.sizes})
    return {"cascades": cascades, "sizes": (sizes, facts)}
