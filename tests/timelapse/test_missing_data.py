"""Mutes are no data, and traces are paired by where they lie."""

import numpy as np
import pytest

import seisflow as sf
from seisflow import timelapse
from seisflow.errors import InputError

WHOLE = ("0 ms", "998 ms")


@pytest.fixture
def pair(earth):
    """One earth twice, the monitor muted 200 ms deeper than the base."""
    return [earth.record(np.where(earth.times < end, 0, earth.trace())) for end in (0.3, 0.1)]


def test_a_deeper_mute_is_no_change(pair):
    monitor, base = pair
    assert timelapse.nrms(monitor, base=base).values.m == 0
    assert timelapse.predictability(monitor, base=base).values.m == pytest.approx(100)
    assert timelapse.amplitude_change(monitor, base=base, window=WHOLE).values.m == 0
    assert not timelapse.difference(monitor, base=base).samples.any()
    sliding = timelapse.sliding_nrms(monitor, base=base, length="60 ms").samples
    assert np.array_equal(np.isnan(sliding), monitor.muted)


def test_a_mute_moves_with_its_trace_when_it_is_aligned(pair):
    shifts = sf.Gather(np.full(500, 6.6), dt="2 ms", unit="ms")
    assert timelapse.align(pair[0], shifts=shifts).muted.sum() == 147


@pytest.mark.parametrize("header", ["offset", "depth", "cdp_easting"])
def test_traces_in_another_order_are_refused(header):
    places = {header: sf.Quantity([100.0, 200, 300], "m"), "cdp_northing": "0 m"}
    base = sf.Gather(np.eye(3), dt="2 ms", headers=places)
    with pytest.raises(InputError, match=header):
        timelapse.difference(base[::-1], base=base)
