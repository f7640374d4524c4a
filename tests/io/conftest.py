import warnings

import pytest

from hawkesn.io.options import InputWarning


@pytest.fixture(autouse=True)
def no_unexpected_notes():
    """A reader's note fails any test that does not expect it, but for that on all dates."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        warnings.filterwarnings("ignore", "the dates became seconds")
        yield


@pytest.fixture
def notes(no_unexpected_notes):
    """Lets the reader make notes, and gives those so far as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        yield lambda: "\n".join(str(one.message) for one in caught)
