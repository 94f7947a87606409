import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from qlib.statistics import mser


@given(st.integers(0, 999), st.integers(4, 60))
def test_mser_is_its_definition(seed, n):
    x = 1e6 + np.random.default_rng(seed).normal(size=n) - 5 * 0.7 ** np.arange(n)
    assert mser(x) == min(range(n // 2 + 1), key=lambda d: x[d:].var() / (n - d))
