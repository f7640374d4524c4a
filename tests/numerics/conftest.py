import numba
import pytest

from hawkesn.numerics import compiled, notices


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty cache for the functions that a test decorates, and no notice given yet."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(notices, "_noted", set())
    monkeypatch.setattr(notices, "_covered", set())
    compiled._cache_folders.cache_clear()
    yield tmp_path / "cache"
    compiled._cache_folders.cache_clear()
