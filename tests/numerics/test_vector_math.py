import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hawkesn.likelihood.fast.workspace import blank_workspace
from hawkesn.numerics import vector_math


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [("exp", -299, 700), ("expm1", -1e9, 700), ("log", 1e-300, 1e300), ("log1p", -0.999, 1e300)],
)
@given(data=st.data())
def test_it_agrees_with_the_c_library(name, low, high, data):
    near_one = st.floats(max(low, -2), 2, allow_subnormal=False)
    x = data.draw(near_one | st.floats(low, high, allow_subnormal=False))
    assert getattr(vector_math, name)(x) == pytest.approx(getattr(math, name)(x), rel=4e-15, abs=0)


def test_work_arrays_lie_too_far_apart_for_a_loop_to_leave_its_vector_path():
    starts = [row.ctypes.data for row in blank_workspace(4).rows]
    # With AVX2 the scalar path is taken below 256 bytes, and wider vectors need twice that.
    assert np.diff(starts).min() >= 512
