"""Laws of time-depth curves, well ties and warping."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose

import seisflow as sf
from seisflow.signal._warping import smooth_warp
from seisflow.testing import laws, strategies

few = settings(max_examples=5)
PULSE = sf.signal.ricker("30 Hz", dt="2 ms")


@pytest.fixture(scope="module")
def field():
    return sf.recipes.modelled_well()


@pytest.fixture(scope="module")
def tied(field):
    return sf.welltie.tie(field.well, field.trace, time_depth=field.checkshots)


def sonic_times(well):
    return sf.welltie.sonic_time_depth(well, replacement_velocity="2 km/s")


def test_sonic_time_ignores_units():
    laws.ignores_units(lambda well: sonic_times(well).time_at(well.index), strategies.wells())


@pytest.mark.filterwarnings("ignore:The checkshots need the sonic")
@pytest.mark.filterwarnings("ignore:The checkshots take")
@given(strategies.wells(), arrays(float, 3, elements=st.floats(0.2, 5.0)))
def test_calibration_honours_every_checkshot(well, factors):
    depths = np.linspace(*well.index.m_as("m")[[0, -1]], 4)
    sonic = sonic_times(well).time_at(sf.Quantity(depths, "m")).m_as("s")
    times = 0.5 + np.append(0, np.cumsum(factors * np.diff(sonic)))
    shots = sf.TimeDepth(depth=sf.Quantity(depths, "m"), time=sf.Quantity(times, "s"))
    table = sf.welltie.calibrate_sonic(well, checkshots=shots).time_depth
    assert_allclose(table.time_at(shots.depth).m_as("s"), times, atol=1e-9)
    assert (np.diff(table.time.magnitude) > 0).all()


@few
@given(data=st.data())
def test_a_tie_ignores_units(field, tied, data):
    well, trace, table = data.draw(
        strategies.in_any_units((field.well, field.trace, field.checkshots))
    )
    found = sf.welltie.tie(well, trace, time_depth=table)
    assert found.correlation == pytest.approx(tied.correlation, abs=1e-6)
    assert found.shift.m_as("ms") == pytest.approx(tied.shift.m_as("ms"), abs=1e-3)


@few
@given(delay=st.floats(-55, 55), turn=st.floats(-180, 180), gain=st.floats(1e-9, 1e9))
def test_a_tie_undoes_any_delay_rotation_and_gain(tied, delay, turn, gain):
    pulse = PULSE.replace(samples=np.pad(PULSE.samples, 60), start=None)
    trace = sf.welltie.synthetic(tied.well, time_depth=tied.time_depth, wavelet=pulse)
    trace = sf.signal.rotate_phase(trace, angle=sf.Quantity(turn, "deg"))
    trace = trace.replace(samples=gain * trace.samples, start=sf.Quantity(delay, "ms"))
    found = sf.welltie.tie(tied.well, trace, time_depth=tied.time_depth, wavelet=PULSE, edit=False)
    assert found.shift.m_as("ms") == pytest.approx(delay, abs=0.05)
    assert abs((found.phase.m_as("deg") - turn + 180) % 360 - 180) < 0.5


@few
@given(bound=st.floats(0, 0.3), seed=st.integers(0, 99))
def test_stretch_keeps_its_bound_even_on_noise(tied, bound, seed):
    noise = np.random.default_rng(seed).normal(size=tied.trace.samples.shape)
    found = sf.welltie.stretch(
        tied.replace(trace=tied.trace.with_samples(noise)), max_stretch=bound
    )
    old, new = (one.time_depth.time_at(tied.well.index).m_as("ms") for one in (tied, found))
    assert np.abs(np.diff(new) / np.diff(old) - 1).max() <= bound + 1e-6
    assert np.abs(new - old).max() <= 20 + 1e-6


@given(
    arrays(float, (30, 15), elements=st.floats(0, 1e6)),
    st.floats(-0.99, 0),
    st.floats(0, 2),
    st.integers(1, 40),
)
def test_warping_is_monotonic_and_within_its_bounds(errors, least, most, spacing):
    lags = np.linspace(-3.5, 3.5, 15)
    path = smooth_warp(errors, lags, slopes=(least, most), spacing=spacing)
    assert (np.diff(np.arange(30) + path) > 0).all()
    assert least - 1e-8 <= np.diff(path).min() <= np.diff(path).max() <= most + 1e-8
    assert np.abs(path).max() <= 3.5
