import numpy as np
import pytest

from hawkesn import Kernel, Parameter
from hawkesn.kernels import registry


class Stretched(Kernel):
    name = "STRETCHED"
    parameters = {"scale": Parameter(unit="time", typical=1.5), "power": Parameter(typical=0.6)}

    def shape(self, t, scale, power):
        return np.exp(-((t / scale) ** power))


class Hump(Kernel):
    name = "HUMP"
    parameters = {"peak": Parameter(unit="time", typical=2)}

    def shape(self, t, peak):
        return t * np.exp(-t / peak)


class Slow(Kernel):
    name = "SLOW"
    parameters = {"power": Parameter(typical=0.5)}

    def shape(self, t, power):
        return (1 + t) ** -power


class Block(Kernel):
    name = "BLOCK"
    parameters = {"width": Parameter(unit="time", typical=1.3)}

    def shape(self, t, width):
        return 1.0 * (t < width)

    def support(self, width):
        return width


@pytest.fixture(autouse=True)
def users_kernels(monkeypatch):
    """Kernels with no closed form: a plain one, one that rises, an endless one and a step."""
    for kernel in (Stretched, Hump, Slow, Block):
        monkeypatch.setitem(registry._kernels, kernel.name, kernel())
