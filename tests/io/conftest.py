import warnings

import pytest

from hawkesn.io.options import InputWarning


@pytest.fixture(autouse=True)
def no_unexpected_notes():
    """A reader's note fails any test that does not expect it."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        yield


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes as a file, and give its path."""

    def save(content, name="events.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save
