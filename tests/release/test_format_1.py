"""Files that the release stored always open. Those in format_1/ hold simulated cascades."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hawkesn
from hawkesn.io.formats.stored import load_cascades
from hawkesn.study.shared.storage import load_frame, stored_metadata

FOLDER = Path(__file__).with_name("format_1")


@pytest.fixture(scope="module")
def events():
    """What was stored, as text."""
    return pd.read_csv(FOLDER / "events.csv", dtype={"cascade": str})


@pytest.mark.parametrize("read", [hawkesn.read_cascades, load_cascades])
def test_stored_cascades_open_whole(events, read):
    cascades = read(FOLDER / "cascades.parquet")
    assert np.repeat(cascades.names, cascades.sizes).tolist() == events["cascade"].tolist()
    assert cascades.times.tolist() == events["time"].tolist()
    assert cascades.marks.tolist() == events["followers"].tolist()
    assert cascades.users.tolist() == events["user"].tolist()


def test_stored_sizes_open_with_what_is_known_of_their_source(events):
    sizes = load_frame(FOLDER / "sizes.parquet").set_index("cascade")["size"]
    assert sizes.to_dict() == events["cascade"].value_counts().to_dict()
    facts = stored_metadata(FOLDER / "sizes.parquet")
    assert (facts["marked"], facts["duplicates"]) == (True, 0)


def test_stored_fits_open_and_still_give_their_likelihood():
    fits = load_frame(FOLDER / "fits.parquet")
    cascades = {one.name: one for one in hawkesn.read_cascades(FOLDER / "cascades.parquet")}
    assert len(fits) == len(cascades) * 2 * 4
    for row in fits.query("model == 'mEXPN' and window == 'hour'").to_dict("records"):
        params = {name: row[name] for name in ("kappa", "theta", "rho", "N")}
        found = hawkesn.loglik(cascades[row["cascade"]], "mEXPN", params, until=row["until"])
        assert found == pytest.approx(row["loglik"], rel=1e-9)


def test_the_manifest_opens_and_describes_its_input():
    manifest = json.loads((FOLDER / "manifest.json").read_text())
    digest = hashlib.sha256((FOLDER / "events.csv").read_bytes()).hexdigest()
    assert manifest["format_version"] == 1
    assert manifest["inputs"]["simulated"]["data"]["sha256"] == digest
