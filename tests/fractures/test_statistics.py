"""The statistics behind fracture measurements, on inputs whose answers are known."""

import numpy as np
import pytest

import seisflow as sf
from seisflow import fractures
from seisflow.fractures import _alford, _harmonics, _shared_errors, _splitting
from seisflow.fractures import _splitting_noise as noise_of
from seisflow.fractures._fast_and_slow import _doubted
from seisflow.fractures._geometry_bias import _wrapped
from seisflow.fractures._splitting_fit import fit_splitting, station_gains
from seisflow.fractures._unsplitting import Horizontals

TIME, WINDOW = np.arange(400.0), slice(160, 250)
AZIMUTHS, FAST = np.radians(np.arange(0, 360, 15.0)), np.radians(25)


def ricker(at):
    squared = (np.pi * (TIME - at) / 20) ** 2
    return (1 - 2 * squared) * np.exp(-squared)


def four_components(gain=1.0, size=1.0, count=8):
    c, s, fast, slow = np.cos(FAST), np.sin(FAST), ricker(200), ricker(206)
    parts = c * c * fast + s * s * slow, c * s * (fast - slow), s * s * fast + c * c * slow
    data = np.array([parts[0], parts[1], gain * parts[1], gain * parts[2]])[:, None]
    return size * (data + np.random.default_rng(0).normal(0, 0.002, (4, count, 400)))


@pytest.mark.parametrize("size", [1e-120, 1.0, 1e120])
@pytest.mark.parametrize("gain", [0.5, 1.0, 1.3, -2.0])
def test_the_strength_of_the_second_source_is_found_at_any_scale(gain, size):
    found, flags = _alford._source_gains(four_components(gain, size), 30)
    assert found == pytest.approx(gain, rel=0.005)
    assert len(flags) == (gain < 0) + (abs(gain) != 1)


def test_half_of_the_traces_may_have_a_reversed_source():
    data = four_components()
    data[2:, :4] *= -1
    assert _alford._source_gains(data, 30)[0].tolist() == [-1] * 4 + [1] * 4


def test_the_misfit_of_four_components_is_their_energy_off_one_pulse():
    data = np.array([ricker(200), 0.3 * ricker(100), -0.3 * ricker(100), ricker(206)])[:, None]
    assert _alford._misfit(data, 1.0, 30) == pytest.approx(0.18 * np.sum(ricker(200) ** 2), 1e-3)


@pytest.mark.parametrize(
    ("leak", "noise", "marked"), [(0.2, 0.002, True), (0.1, 0.002, False), (0.2, 0.1, False)]
)
@pytest.mark.parametrize("size", [0.01, 50.0])
def test_crossed_signal_must_stand_above_the_noise_and_a_fiftieth_of_the_wave(
    leak, noise, marked, size
):
    rotated = np.array([1, leak, leak, -1])[:, None, None] * ricker(200)
    rotated = size * (rotated + np.random.default_rng(0).normal(0, noise, (4, 1, 400)))
    assert _alford._crossed_signal(rotated, WINDOW) == marked


def test_alford_leaves_out_a_trace_that_one_source_lacks_and_doubts_a_delay_of_half_the_window():
    data = four_components()
    data[3, 2] = 0
    xx, xy, yx, yy = (sf.Gather(part, dt="2 ms") for part in data)
    records = sf.ThreeComponent(x=xx, y=xy, z=xx), sf.ThreeComponent(x=yx, y=yy, z=xx)
    assert np.isnan(_alford._four_components(*records, None)[0][:, 2]).all()
    found = fractures.alford(records[0], crossline=records[1], window=("396 ms", "416 ms"))
    assert "implausible" in [flag.code for flag in found.delay.flags]


def test_differences_of_direction_are_wrapped_to_a_right_angle():
    assert _wrapped(np.radians([10, 100, -95, 185])) == pytest.approx([10, -80, 85, 5])


def test_directions_that_favour_one_weakly_have_a_mean_only_if_they_are_many():
    few = [30] * 4 + [120] * 2
    with pytest.warns(sf.errors.DataWarning, match="favour no direction"):
        fractures.mean_direction(sf.Quantity(few, "deg"))
    assert fractures.mean_direction(sf.Quantity(few * 6, "deg")).m == pytest.approx(30)


def test_rings_of_traces_start_at_the_worst_residual_and_go_once_round():
    azimuths, reach = np.radians([350.0, 40, 100, 200, 40, 100]), np.array([1.0, 1, 1, 1, 2, 2])
    rings, spokes = _harmonics.neighbours(reach, azimuths, np.array([0, 0, -3.0, 0, 0, 1]))
    assert (rings.tolist(), spokes.tolist()) == ([2, 3, 0, 1, 5, 4], [2, 5, 3, 0, 1, 4])


def test_influences_are_summed_by_station_and_a_trace_without_one_stands_alone():
    influence = np.random.default_rng(0).normal(size=(2, 5, 2))
    labels = np.array([[3, -1, 0, 3, -1], [4, 1, 0, 2, 3]])
    first = np.vstack([influence[0, [1, 2, 4]], influence[0, 0] + influence[0, 3]])
    expected = [first.T @ first, influence[1].T @ influence[1]]
    np.testing.assert_allclose(_shared_errors._by_station(influence, labels), expected)


def split(noise=0.01, extra=0.0, seed=0, gains=1.0):
    angle = (FAST - AZIMUTHS)[:, None]
    fast, slow = np.cos(angle) * ricker(200), -np.sin(angle) * ricker(203)
    radial = fast * np.cos(angle) - slow * np.sin(angle)
    transverse = fast * np.sin(angle) + slow * np.cos(angle) + extra
    hiss = np.random.default_rng(seed).normal(size=(2, 24, 400))
    return gains * (np.array([radial, transverse]) + noise * hiss)


def horizontals(*arguments, **options):
    return Horizontals.around(split(*arguments, **options), AZIMUTHS, WINDOW)


TRIAL = np.array([FAST, 3, 0])


@pytest.mark.parametrize(("wave", "turning"), [(np.sin, 0), (np.cos, 1)])
def test_another_event_is_left_unexplained_and_may_turn_the_azimuth_if_it_is_on_the_cosine(
    wave, turning
):
    extra = 0.1 * wave(2 * (AZIMUTHS - FAST))[:, None] * ricker(222)
    data = horizontals(extra=extra)
    found = noise_of.unexplained(data, TRIAL, noise_of.measure_noise(data, TRIAL))
    # Undoing the delay spreads the event over other harmonics too, which cannot pass for splitting.
    left = wave(2 * (AZIMUTHS - FAST)) @ horizontals(0.0, extra).unsplit(TRIAL)[1]
    share = np.sum(left**2) / 12 / np.sum(split(0)[1] ** 2)
    assert found == pytest.approx([turning * share, share], abs=0.15 * share)


def test_noise_that_is_louder_in_the_window_than_beside_it_is_unexplained_signal():
    loud = np.where((TIME > 150) & (TIME < 260), 0.1, 0.05)
    data = horizontals(loud)
    noise = noise_of.measure_noise(data, TRIAL)
    assert noise_of._against_beside(data, TRIAL, noise)[0] == pytest.approx(4, rel=0.3)
    left = np.sum(data.unsplit(TRIAL)[1] ** 2) / np.sum(split(0)[1] ** 2)
    assert noise_of.unexplained(data, TRIAL, noise) == pytest.approx(0.75 * left, rel=0.15)
    assert noise_of.pooled(data, TRIAL, noise).level >= noise.level


def test_the_ellipticity_that_is_left_is_that_of_the_noise():
    samples = split(0.05)
    fit = fit_splitting(Horizontals.around(samples, AZIMUTHS, WINDOW), 15)
    taper = horizontals().taper
    noise = 0.05**2 * np.sum(taper**2)
    assert fit.ellipticity == pytest.approx(noise / (noise + np.sum(ricker(200) ** 2)), rel=0.1)


def test_a_loud_trace_is_turned_down_to_twice_the_rest_and_no_other_is_touched():
    gains = np.where(np.arange(24) == 5, 10.0, 1.0)
    found = station_gains(horizontals(0.002, gains=gains[:, None]), 15)
    assert found == pytest.approx(np.where(gains > 1, 0.2, 1), rel=0.01)


def test_a_trace_with_a_reversed_transverse_is_left_out():
    samples = split(0.05)
    samples[1, 5] *= -1
    found = station_gains(Horizontals.around(samples, AZIMUTHS, WINDOW), 15)
    assert np.flatnonzero(found == 0).tolist() == [5]


def measured(*flags):
    return fractures.Splitting(
        fast_azimuth=sf.Estimate("30 deg", "5 deg", flags=flags),
        delay=sf.Estimate("8 ms", "0.6 ms", flags=flags),
        detected=True,
        p_value=0.0,
        amplitude_ratio=1.0,
        transverse_removed=1.0,
    )


def test_what_a_layer_leaves_behind_comes_of_both_its_errors():
    from_azimuth = 2 * 8 * np.sin(np.radians(5))
    assert 1e3 * _splitting.left_by(measured()) == pytest.approx(
        np.sqrt((0.36 + from_azimuth**2) / 2)
    )


def test_a_layer_inherits_doubts_once_and_not_the_traces_that_were_left_out():
    above = measured(sf.records.Flag("odd", "misfit"), sf.records.Flag("2 traces", "left_out"))
    middle = _doubted(measured(), [above])
    assert _doubted(measured(), [above, middle]).delay.flags == ("in a layer above, odd",)


def record(samples):
    x, y = (
        sf.Gather(part, dt="2 ms").with_headers(azimuth=AZIMUTHS * sf.Quantity(1, "rad"))
        for part in samples
    )
    return sf.ThreeComponent(x=x, y=y, z=x)


def test_a_spike_on_the_transverse_is_mended_and_a_shared_mute_is_no_data():
    samples = split()
    samples[1, 7, 300], samples[..., :50] = 30, 0
    mended, flags = _splitting.edited(record(samples))
    assert abs(mended.y.samples[7, 300]) < 0.1
    assert len(flags) == 1
    assert np.isnan(_splitting.horizontal_samples(mended)).any(axis=(0, 1)).sum() == 50


def test_a_map_refuses_a_delay_longer_than_its_window_and_codes_its_doubts_as_one():
    binned = record(split()).map(lambda part: part.with_headers(inline=1, crossline=1))
    options = {"grid": sf.Grid.regular((1, 1), spacing="25 m"), "windows": [("340 ms", "480 ms")]}
    with pytest.raises(sf.errors.InputError, match="longer than the window"):
        fractures.map_splitting(binned, max_shift="200 ms", **options)
    (layer,) = fractures.map_splitting(binned, max_shift="4 ms", **options).layers
    assert [layer.horizon(name).values.m.item() for name in ("detected", "doubtful")] == [1, 1]
