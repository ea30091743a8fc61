import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seisflow.io._las._aligned_numbers import aligned_numbers


def by_float(lines):
    return np.array([[float(cell) for cell in line.split()] for line in lines])


def test_many_blocks_are_read_to_the_last_bit():
    values = np.random.default_rng(0).normal(0, [1e4, 1, 1e-3, 50], (9000, 4))
    lines = ["{:12.4f} {:18.14f} {:9.6f}{:6.0f}".format(*row) for row in values]
    assert aligned_numbers(lines, 4).tobytes() == by_float(lines).tobytes()


def test_margins_and_bare_points_are_read():
    assert aligned_numbers(["-.5  2  ", "1.5 -3"], 2).tolist() == [[-0.5, 2], [1.5, -3]]


@pytest.mark.parametrize(
    "line",
    [
        "  12.5-999.25",
        "  12.5  1 2.25",
        "  12.5  1-2.25",
        "  12.5  --2.25",
        "  12.5   - .25",
        "  12.5   2.255",
        "  12.5    2.e5",
        "  12.5    2,25",
        "  12.5    2.2 ",
        "  12.     2.25",
        "  12.5    \N{ARABIC-INDIC DIGIT TWO}.25",
        "  12.5",
    ],
)
def test_any_other_line_is_left_to_the_general_reader(line):
    usual = "  12.5    2.25"
    assert aligned_numbers([usual] * 2, 2) is not None
    assert aligned_numbers([usual, line], 2) is None
    assert aligned_numbers([line, usual], 2) is None


def test_a_sign_without_digits_is_not_a_number():
    assert aligned_numbers([" 1  2", " 1  -"], 2) is None


@pytest.mark.parametrize("width", [1, 3])
def test_the_count_of_columns_must_fit(width):
    assert aligned_numbers([" 1.0 2.0"], width) is None


def test_more_digits_than_a_float_holds_are_left_alone():
    assert aligned_numbers(["9007199254740.991"], 1).tolist() == [[9007199254740.991]]
    assert aligned_numbers(["9007199254740.993"], 1) is None


@settings(max_examples=200)
@given(st.integers(0, 13), st.text(" -.05", min_size=1, max_size=3))
def test_a_damaged_line_is_declined_or_read_as_float_reads_it(place, damage):
    usual = " -1.50  20 0.3"
    lines = [usual, usual[:place] + damage + usual[place + len(damage) :]]
    found = aligned_numbers(lines, 3)
    assert found is None or found.tobytes() == by_float(lines).tobytes()
