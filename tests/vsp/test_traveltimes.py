import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import InputError
from seisflow.vsp import pick_first_breaks, velocities, vertical_times

TOPS, VELOCITIES = ["350 m", "620 m", "900 m", "1100 m"], [2000, 2400, 2900, 2600, 3300]
DEPTHS = np.arange(500.0, 2001, 25)
TIMES = np.interp(DEPTHS, [0, 1000, 3000], [0, 0.5, 1])


def picks(times=TIMES, depths=DEPTHS, **headers):
    headers |= {"depth": sf.Quantity(depths, "m"), "first_break": sf.Quantity(times, "s")}
    return sf.Gather(np.ones((len(depths), 600)), dt="2 ms", headers=headers)


@pytest.mark.parametrize("q", [15, 50, 120])
def test_interval_velocities_come_back(ray_vsp, noisy, q):
    clean = ray_vsp(q, up=0)[[5, 19, 37, 53, 63]]
    hertz = [sf.signal.spectrum(clean[k]).peak_frequency.m for k in range(5)]
    # The model's velocities hold at 40 Hz, and each layer is crossed by a lower frequency.
    expected = VELOCITIES / (1 - np.log(np.divide(hertz, 40)) / (np.pi * q))
    found = velocities(pick_first_breaks(noisy(ray_vsp(q)), on="peak"), boundaries=TOPS)
    assert found.interval.value.m == pytest.approx(expected, rel=0.02)


def test_average_rms_and_two_way_time():
    found = velocities(picks()[::-1])
    assert found.interval.value.m == pytest.approx(
        np.where(DEPTHS[1:] > 1000, 4000, 2000), rel=2e-3
    )
    assert found.average.value.m[-1] == pytest.approx(2000 / 0.75, rel=1e-4)
    assert found.rms.value.m[-1] == pytest.approx(np.sqrt((2e6 + 4e6) / 0.75), rel=1e-4)
    assert found.time_depth.time_at("1500 m").m_as("s") == pytest.approx(1.25, rel=1e-4)


def test_damping_tames_noisy_picks():
    noisy = picks(TIMES + np.random.default_rng(0).normal(0, 5e-4, DEPTHS.size))
    damped, raw = velocities(noisy), velocities(noisy, damping=0)
    assert damped.pick_error.m_as("ms") == pytest.approx(0.5, rel=0.3)
    assert damped.residuals.m.std() == pytest.approx(damped.pick_error.m, rel=0.15)
    assert damped.interval.value.m[28:].std() < raw.interval.value.m[28:].std() / 3


def test_errors_are_those_of_differentiating_the_result():
    def run(times):
        found = velocities(picks(times, DEPTHS[::10]), pick_error="1 ms", damping=0.05)
        return found.interval, found.average, found.rms

    base = run(TIMES[::10])
    nudged = [run(TIMES[::10] + 1e-6 * step) for step in np.eye(7)]
    for k, found in enumerate(base):
        changes = [1000 * (each[k].value.m - found.value.m) for each in nudged]
        assert found.error.m == pytest.approx(np.linalg.norm(changes, axis=0), rel=1e-3)


def test_a_pick_that_runs_backward_raises_the_damping():
    found = velocities(picks(TIMES + 0.02 * (DEPTHS == 1500)))
    assert (found.interval.value.m > 0).all()
    assert found.top.m[np.abs(found.residuals.m).argmax()] == 1500


def test_offset_source_depth_and_datum():
    gather = picks(np.hypot(DEPTHS - 30, 200) / 2500, offset="-200 m", source_depth="30 m")
    corrected = vertical_times(gather, datum="10 m", replacement_velocity="2500 m/s")
    assert corrected.headers["vertical_time"].m_as("s") == pytest.approx((DEPTHS - 10) / 2500)
    assert velocities(corrected).average.value.m == pytest.approx(2500)
    with pytest.warns(sf.DataWarning, match="30 m from the datum, and 2500 m/s"):
        assert velocities(gather).time_depth.time.m_as("s") == pytest.approx(DEPTHS / 1250)


def test_suspect_geometry():
    with pytest.warns(sf.DataWarning, match="repeats the depths"):
        corrected = vertical_times(picks(offset=sf.Quantity(DEPTHS, "m")))
    assert corrected.headers["vertical_time"].m_as("s") == pytest.approx(TIMES)
    with pytest.warns(sf.ValidityWarning, match="2 levels lean"):
        vertical_times(picks(np.hypot(DEPTHS, 540) / 2000, offset="540 m"))
    with pytest.raises(InputError, match="above the source"):
        vertical_times(picks(source_depth="600 m"))
    with pytest.raises(InputError, match="do not get later"):
        velocities(picks(TIMES[::-1]))


def test_picks_rounded_to_milliseconds_carry_the_error_of_rounding():
    depths = np.arange(500.0, 1501, 15)
    found = velocities(picks(np.round(depths / 4800, 3), depths))
    assert found.pick_error.m_as("ms") == pytest.approx(12**-0.5, rel=0.15)
    assert found.interval.value.m_as("m/s") == pytest.approx(4800, rel=0.01)


def test_vertical_times_do_not_outlive_their_picks():
    times = DEPTHS / 2500
    times[20] += 0.012
    corrected = vertical_times(picks(times))
    times[20] = np.nan
    found = velocities(corrected.with_headers(first_break=sf.Quantity(times, "s")))
    assert found.interval.value.m_as("m/s") == pytest.approx(2500)

    pulses = np.exp(-(((0.002 * np.arange(600) - DEPTHS[:, None] / 2000) / 0.008) ** 2))
    again = pick_first_breaks(corrected.with_samples(pulses), on="peak")
    assert velocities(again).interval.value.m_as("m/s") == pytest.approx(2000, rel=0.01)


def test_weathering_above_the_datum_stays_out_of_the_velocities():
    depths = np.arange(20.0, 601, 10)
    weathered = picks(np.interp(depths, [0, 60, 2560], [0, 0.075, 1.075]), depths)
    with pytest.warns(sf.DataWarning, match="1099 m/s was assumed"):
        found = velocities(vertical_times(weathered, datum="100 m"), boundaries=["60 m"])
    assert found.time_depth.time_at("100 m").m == pytest.approx(0, abs=1e-9)
    for speeds in (found.average, found.rms):
        assert speeds.value.m_as("m/s")[depths > 100] == pytest.approx(2500)
