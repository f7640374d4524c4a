import pytest
from harness import Run, config_named


@pytest.fixture(scope="session")
def tiny(tmp_path_factory):
    """config/tiny.yaml, run once on two cores from a cold Numba cache. Copy it to change it."""
    environment = {
        "NUMBA_CACHE_DIR": str(tmp_path_factory.mktemp("numba")),
        "NUMBA_DEBUG_CACHE": "1",
    }
    run = Run(tmp_path_factory.mktemp("tiny"), config_named("tiny"), environment)
    run.snakemake()
    return run


@pytest.fixture
def tiny_copy(tiny, tmp_path):
    return tiny.copy(tmp_path / "copy")
