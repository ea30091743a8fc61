import operator

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import seisflow as sf

Q = sf.Quantity
MAKERS = st.sampled_from(
    [
        lambda values: sf.Log("X", index=Q(np.arange(4.0), "m"), values=values),
        sf.Horizon,
        lambda values: sf.Gather(values, dt="2 ms"),
        lambda values: sf.Volume(values.reshape(2, 1, 2), dt="2 ms"),
    ]
)
NUMBERS = st.lists(st.floats(0.5, 1e3) | st.just(np.nan), min_size=4, max_size=4).map(np.array)
UNITS = st.sampled_from([("m", "ft"), ("us/ft", "s/km"), ("percent", ""), ("deg", "rad")])
FUNCTIONS = [operator.add, operator.sub, operator.mul, operator.truediv, np.maximum, np.hypot]


@given(MAKERS, NUMBERS, NUMBERS, UNITS)
def test_arithmetic_agrees_with_pint(make, first, second, units):
    a, b = Q(first, units[0]), Q(second, units[1])
    for function in [*FUNCTIONS, lambda x, y: x**2 / np.sqrt(y)]:
        expected = function(a, b)
        found = function(make(a), make(b)).as_quantity().m_as(expected.units)
        np.testing.assert_allclose(found.ravel(), expected.m, rtol=1e-12, atol=1e-9)


@given(MAKERS, NUMBERS, NUMBERS, UNITS)
def test_a_mask_and_its_opposite_share_out_what_is_known(make, first, second, units):
    a, b = Q(first, units[0]), Q(second, units[1])
    less = make(a) < make(b)
    assert (less.values.ravel() == (a < b)).all()
    assert ((less | ~less).values.ravel() == np.isfinite(first + second)).all()
    assert not (less & ~less).any()
