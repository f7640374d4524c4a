import numpy as np
import pytest

from hawkesn import Cascade
from hawkesn.cascade import as_cascades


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
