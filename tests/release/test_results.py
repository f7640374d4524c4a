"""A fit gives the estimates that it gave at the release."""

import pytest
from release import results, surface

RELEASED = surface.released("results", "f988a07")


@pytest.mark.parametrize("name", results.FITS)
def test_a_fit_gives_its_released_results(name):
    then, now = RELEASED[name], results.results(name)
    assert now["facts"] == then["facts"]
    # Another processor rounds otherwise, and a search then stops at a slightly different point.
    assert now["estimates"] == pytest.approx(then["estimates"], rel=1e-3)
    errors = pytest.approx(then["standard_errors"], rel=0.02, nan_ok=True)
    assert now["standard_errors"] == errors
