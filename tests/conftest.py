import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder with the real samples (data/) and the values to match (reference/)."""
    folder = os.environ.get("HAWKESN_SHARED")
    if not folder:
        pytest.skip("set HAWKESN_SHARED to the folder that holds data/ and reference/")
    assert Path(folder, "reference").is_dir(), f"HAWKESN_SHARED={folder} has no reference/ folder"
    return Path(folder).resolve()
