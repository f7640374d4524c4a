import fcntl
import os

import pytest
from harness import Run, config_named


@pytest.fixture(scope="session")
def tiny(tmp_path_factory):
    """config/tiny.yaml, run once on two cores for all of pytest's workers. Copy it to change it."""
    base = tmp_path_factory.getbasetemp()
    common = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    run = Run(common / "tiny", config_named("tiny"), {"NUMBA_DEBUG_CACHE": "1"})
    with (common / "tiny.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not run.folder.exists():
            run.snakemake()
    assert (run.results / "manifest.json").exists(), f"the tiny run in {run.folder} failed"
    return run


@pytest.fixture
def tiny_copy(tiny, tmp_path):
    return tiny.copy(tmp_path / "copy")
