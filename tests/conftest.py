import os
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

import hawkesn
from hawkesn import Cascade
from hawkesn.cascade import as_cascades
from hawkesn.kernels import registry

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time, and the workers must all give a test the same name."""
    return argname if isinstance(val, bytes) else None


def pytest_collection_modifyitems(items):
    """While one worker's workflow fills Numba's cache, the others have tests that need none."""
    first = ("workflow/test_faults", "io/", "workflow/test_lock", "workflow/test_config")
    first += ("workflow/test_downloads", "workflow/test_leftovers", "workflow/")
    places = [f"tests/{start}" for start in first] + [""]
    items.sort(key=lambda item: [item.nodeid.startswith(place) for place in places].index(True))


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
def example_kernel():
    """Register the example kernel, LOGLOGISTIC."""
    hawkesn.load_kernels(Path(__file__).parents[1] / "examples" / "log_logistic.py")


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes as a file, and give its path."""

    def save(content, name="events.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture(scope="session")
def finished():
    """400 simulated cascades with marks, whose growth after time 100 shows in their early pace."""
    rng = np.random.default_rng(7)
    cascades = []
    for _ in range(400):
        size, scale = 20 + int(rng.lognormal(3.5, 0.7)), rng.lognormal(4.3, 0.7)
        times = np.append(0, rng.exponential(scale, size))
        cascades.append(Cascade(times, np.floor(rng.lognormal(5, 1.5, size + 1))))
    return as_cascades(cascades)
