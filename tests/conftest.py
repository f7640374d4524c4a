import os
from functools import cache
from pathlib import Path

import pytest
from hypothesis import settings

import hawkesn
from hawkesn.kernels import registry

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


@pytest.fixture(scope="session")
def sample(shared):
    """A function from the name of a real sample to its cascades."""

    @cache
    def read(name):
        folder = shared / "data" / name
        return hawkesn.read_cascades(folder / "data.csv.gz", index=folder / "index.csv")

    return read


@pytest.fixture(autouse=True)
def _forget_added_kernels():
    known = dict(registry._kernels)
    yield
    registry._kernels.clear()
    registry._kernels.update(known)


@pytest.fixture
def weibull():
    """Register the example kernel, WEIBULL."""
    hawkesn.load_kernels(Path(__file__).parents[1] / "examples" / "weibull.py")
