import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hawkesn import vector_math


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [("exp", -299, 700), ("expm1", -1e9, 700), ("log", 1e-300, 1e300), ("log1p", -0.999, 1e300)],
)
@given(data=st.data())
def test_it_agrees_with_the_c_library(name, low, high, data):
    near_one = st.floats(max(low, -2), 2, allow_subnormal=False)
    x = data.draw(near_one | st.floats(low, high, allow_subnormal=False))
    assert getattr(vector_math, name)(x) == pytest.approx(getattr(math, name)(x), rel=4e-15, abs=0)
