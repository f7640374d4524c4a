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
