"""Angles, their errors and their half-turns, on motions made by hand."""

import itertools
import warnings

import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import InputError
from seisflow.vsp import _hodograms, _orientation

Q = sf.Quantity


def packets(centres, phase=0.0, count=300):
    lag = (np.arange(count) - np.asarray(centres, float)[..., None]) / 16
    return np.exp(-(lag**2)) * np.cos(2 * np.pi * lag + phase)


def record_of(x, y, z, **headers):
    x, y, z = (sf.Gather(part, dt="2 ms", start="100 ms", headers=headers) for part in (x, y, z))
    return sf.ThreeComponent(x=x, y=y, z=z)


@pytest.mark.parametrize("seed", range(8))
def test_the_likeliest_signs_beat_every_other_choice(seed):
    rng = np.random.default_rng(seed)
    evidence, links = rng.normal(0, 0.7, 8), rng.uniform(-1, 1, 7)
    choices = np.array(list(itertools.product([-1, 1], repeat=8)))
    scores = choices @ evidence + (choices[:, 1:] * choices[:, :-1]) @ links
    assert np.array_equal(_hodograms._likeliest_signs(evidence, links), choices[scores.argmax()])


def test_bias_is_removed_where_anything_was_recorded():
    data = np.array([[[0.0, 1, 2, 6]], [[0, 0, 3, 0]], [[0, 0, 0, 0]]])
    assert _hodograms._unbiased(data)[:, 0].tolist() == [[0, -2, -1, 3], [0, -1, 2, -1], [0] * 4]
    assert not _hodograms._unbiased(np.array([[[0.0, 5]]])).any()


@pytest.mark.parametrize("side", [1, -1])
def test_the_whole_motion_turns_the_pulse_by_its_inclination(side):
    pulse = packets([150])
    whole = _hodograms._whole_motion(np.array([side * 3 * pulse, 4 * pulse, 12 * pulse]))
    assert whole == pytest.approx(13 * packets([150], np.arctan(5 / 12)), abs=0.01)


def signs_of(radial, vertical):
    gather = sf.Gather(np.ones((len(radial), 2)), dt="2 ms")
    down = np.ones(len(radial))
    signs, flags = _hodograms._half_turns(
        gather, np.array(radial), np.array(vertical), down, down < 0
    )
    for flag in flags:
        warnings.warn(flag, sf.DataWarning, stacklevel=1)
    return signs.tolist()


@pytest.mark.parametrize(
    ("slope", "likeness", "sign"),
    [(0.4, 0.3, 1), (0.6, 0.3, -1), (1.8, 0.82, 1), (1.8, 0.75, -1), (2.2, 0.82, -1)],
)
def test_an_unclear_half_turn_is_read_from_the_front_of_the_pulse(slope, likeness, sign):
    """The first 16 samples hold 7 % of the energy and move in opposition."""
    front = np.full(16, np.sqrt(0.07 / 16))
    vertical = np.append(front, [0, np.sqrt(0.93)])
    shared = (likeness + 0.07) / np.sqrt(0.93)
    radial = slope * np.append(-front, [np.sqrt(0.93 - shared**2), shared])
    radial, vertical = (np.append(x[:16], np.tile(x[16:], 100) / 10) for x in (radial, vertical))
    for gain in (1e-3, 1e3):
        assert signs_of([gain * radial], [gain * vertical]) == [sign]


def test_a_level_ray_follows_its_neighbours_and_a_steep_one_does_not():
    pulse = packets(20, count=41)
    assert signs_of([pulse, -9 * pulse, pulse], [pulse] * 3) == [1, -1, 1]
    assert signs_of([pulse, 9 * pulse], [pulse, -pulse]) == [1, 1]
    assert signs_of([pulse, 0.4 * pulse, 0.4 * pulse], [pulse, -pulse, pulse]) == [1, -1, 1]
    with pytest.warns(sf.DataWarning, match="between 2 pairs"):
        assert signs_of([pulse] * 3, [pulse, -pulse, pulse]) == [1, -1, 1]


def test_the_shape_of_an_ellipse_and_the_place_of_its_window():
    major, minor = packets([100, 120]), packets([100, 120], np.pi / 2)
    found = sf.vsp.hodograms(record_of(3 * major, 1.5 * minor, 4 * major), length="160 ms")
    assert found.horizontal_linearity == pytest.approx(1 - 1.5**2 / 3**2, abs=1e-3)
    assert found.linearity == pytest.approx(1 - 1.5**2 / 5**2, abs=1e-3)
    assert found.inclination.m == pytest.approx(np.degrees(np.arctan(3 / 4)))
    assert found.time.m == pytest.approx([300, 340])
    assert found.motion.z.times.m[[0, -1]] == pytest.approx([-80, 80])
    assert found.motion.z.samples[0, 20:61] == pytest.approx(4 * major[0, 80:121], abs=0.01)
    with pytest.raises(InputError, match="length"):
        sf.vsp.hodograms(record_of(major, minor, major), length="7 ms")


@pytest.mark.parametrize(("pick", "time"), [(280, 300), (310, 300), (330, 314), (250, 282)])
def test_the_arrival_is_sought_from_half_a_period_before_a_pick_to_one_after(pick, time):
    pulse = packets([100]) + 3 * packets([30]) + 3 * packets([170])
    found = sf.vsp.hodograms(record_of(pulse, pulse, pulse, first_break=Q([pick], "ms")))
    assert found.time.m == pytest.approx(time, abs=2)


def test_only_a_gap_within_the_window_costs_a_direction():
    pulse = packets([100] * 3)
    gapped = pulse.copy()
    gapped[0, 113] = gapped[1, 125] = np.nan
    found = sf.vsp.hodograms(record_of(pulse, gapped, pulse))
    assert found.direction.m == pytest.approx([np.nan, 45, 45], abs=0.01, nan_ok=True)


def test_wavelengths_far_shorter_than_the_pulse_are_filtered_out():
    pulse = packets([100] * 3)
    whine = np.cos(0.9 * np.pi * np.arange(300)) * np.hanning(300)
    found = sf.vsp.hodograms(record_of(pulse, pulse + 0.05 * whine, pulse))
    assert np.abs(found.motion.y.samples - found.motion.x.samples).max() < 0.002


@pytest.fixture(scope="module")
def repeated():
    """Give 200 records of one P wave and a later arrival twice as strong, both along 30°."""
    first, later = packets(np.full(200, 60)), 2 * packets(np.full(200, 200))
    noise = np.random.default_rng(0).normal(0, 0.3, (3, 200, 300))
    radial = 10 * (first + later)
    parts = np.array([np.sqrt(0.75) * radial, 0.5 * radial, 10 * first]) + noise
    return record_of(*parts, first_break="220 ms")


def test_errors_of_direction_match_the_scatter_and_later_arrivals_shrink_both(repeated):
    direct = sf.vsp.hodograms(repeated, length="130 ms")
    assert np.median(direct.direction_error.m) == pytest.approx(direct.direction.m.std(), rel=0.15)
    angles, errors = np.degrees(_orientation._with_later_arrivals(repeated, direct))
    assert angles.mean() == pytest.approx(30, abs=0.05)
    assert np.median(errors) == pytest.approx(angles.std(), rel=0.15)
    assert np.median(errors / direct.direction_error.m) == pytest.approx(5**-0.5, rel=0.05)


@pytest.mark.parametrize(("spoilt", "kept"), [(1, 1), (6, 10)])
def test_later_arrivals_that_disagree_are_ignored_on_a_trace_or_a_whole_shot(
    repeated, spoilt, kept
):
    record = repeated[:10]
    sh = 1.5 * packets(np.full(10, 200)) * (np.arange(10) < spoilt)[:, None]
    record = record.replace(y=record.y.with_samples(record.y.samples + 4 * sh))
    direct = sf.vsp.hodograms(record)
    angles, errors = np.degrees(_orientation._with_later_arrivals(record, direct))
    assert np.isclose(angles, direct.direction.m).tolist() == [k < kept for k in range(10)]
    assert errors[:kept] == pytest.approx(direct.direction_error.m[:kept])


def test_shots_are_pooled_by_inverse_variance_across_north():
    headers = {"depth": Q([100, 100.001, 100, 100.1, 300], "m"), "azimuth": "0 deg"}
    gather = sf.Gather(np.ones((5, 2)), dt="2 ms", headers=headers)
    tool = np.array([0.01, 2 * np.pi - 0.04, np.nan, 2, np.nan])
    pooled, error = _orientation._pooled(gather, tool, np.array([0.3, 0.4, np.nan, 0.1, np.nan]))
    assert pooled == pytest.approx([-0.008] * 3 + [2, np.nan], abs=1e-5, nan_ok=True)
    assert error == pytest.approx([0.24] * 3 + [0.1, np.nan], nan_ok=True)


def test_a_ray_tipped_past_the_level_keeps_its_polarity():
    angles, pulse = np.radians([[-40], [20], [100], [130]]), packets([100] * 4)
    record = record_of(np.sin(angles) * pulse, 0 * pulse, np.cos(angles) * pulse)
    with pytest.warns(sf.DataWarning, match="reverses"):
        found = sf.vsp.rotate_to_direct(record)
    assert found.headers["inclination"].m == pytest.approx([-40, 20, 100, 130])
    assert found.z.samples == pytest.approx(pulse)


def test_far_shots_orient_a_level_whatever_their_azimuths():
    azimuths, tools = np.array([20.0, 130, 20, 130]), np.array([75.0, 75, 310, 310])
    turn, pulse = np.radians(azimuths - tools)[:, None], packets([100, 100, 110, 110])
    headers = {"azimuth": Q(azimuths, "deg"), "depth": Q([100, 100, 120, 120], "m")}
    record = record_of(np.cos(turn) * pulse, np.sin(turn) * pulse, pulse, **headers)
    found = sf.vsp.orient_horizontals(record, by="level")
    assert found.headers["tool_azimuth"].m == pytest.approx(tools)
    assert found.x.samples == pytest.approx(pulse)


def test_a_level_ray_follows_its_neighbour_across_a_gapped_level():
    pulse = packets([100] * 3)
    x, z = pulse * [[1], [1], [9]], pulse * [[1], [1], [-1]]
    x[1, 100] = np.nan
    found = sf.vsp.hodograms(record_of(x, x, z))
    assert found.direction.m == pytest.approx([45, np.nan, 45], nan_ok=True)


def test_a_missing_pick_is_made_up_for_by_detection():
    pulse = packets([100, 110, 120])
    for picks in ([300, np.nan, 340], [np.nan] * 3):
        found = sf.vsp.hodograms(record_of(pulse, pulse, pulse, first_break=Q(picks, "ms")))
        assert found.time.m == pytest.approx([300, 320, 340])


def test_a_mute_does_not_pass_for_quiet(repeated):
    record = repeated[:20]
    padded = record.map(lambda part: part.with_samples(np.pad(part.samples, [(0, 0), (0, 400)])))
    plain, muted = (
        np.median(sf.vsp.orient_horizontals(each).headers["tool_azimuth_error"].m)
        for each in (record, padded)
    )
    assert muted == pytest.approx(plain, rel=0.1)


@pytest.mark.parametrize("gain", [1e-3, 1e3])
def test_azimuths_and_their_errors_do_not_depend_on_the_gain(repeated, gain):
    scaled = repeated[:6].map(lambda part: part.with_samples(gain * part.samples))
    plain, found = (sf.vsp.orient_horizontals(each).headers for each in (repeated[:6], scaled))
    for name in ("tool_azimuth", "tool_azimuth_error", "linearity"):
        assert found[name].m == pytest.approx(plain[name].m)


def test_later_noise_does_not_pass_for_arrivals():
    pulse = np.multiply.outer([6, 6, 30], packets(np.full(10, 60), count=1500))
    record = record_of(
        *(np.random.default_rng(0).normal(size=(3, 10, 1500)) + pulse), first_break="220 ms"
    )
    direct = sf.vsp.hodograms(record)
    _, errors = np.degrees(_orientation._with_later_arrivals(record, direct))
    assert np.median(errors / direct.direction_error.m) > 0.93


def test_one_missing_angle_is_refused():
    pulse = packets([100, 100])
    with pytest.raises(InputError, match="without gaps"):
        sf.vsp.rotate_horizontals(record_of(pulse, pulse, pulse), angles=Q([5, np.nan], "deg"))
