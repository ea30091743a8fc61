import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import seisflow as sf
from seisflow.errors import DataWarning, InputError, NotFoundError, UnitError

Q = sf.Quantity


def misses(oriented, truth):
    return (oriented.headers["tool_azimuth"].m_as("deg") - truth + 180) % 360 - 180


@pytest.mark.parametrize("picked", [False, True])
@pytest.mark.parametrize(("kind", "polarity"), [("ricker", 1), ("ricker", -1), ("causal", -1)])
def test_spin_is_undone_ahead_of_a_stronger_s_wave(direct_waves, kind, polarity, picked):
    record, tool, times = direct_waves(kind=kind, polarity=polarity, shear=2, noise=0.01)
    if picked:
        record = record.replace(z=record.z.with_headers(first_break=Q(times, "s")))
    oriented = sf.vsp.orient_horizontals(record)
    clean = direct_waves(kind=kind, polarity=polarity, shear=2)[0]
    radial = sf.vsp.rotate_horizontals(clean, angles=Q(-tool, "deg")).x
    assert np.abs(misses(oriented, tool)).max() < 1
    assert_allclose(oriented.x.samples, radial.samples, atol=0.06)
    assert_array_equal(oriented.z.samples, record.z.samples)


def test_sh_waves_do_not_pull_the_azimuth(direct_waves):
    record, tool, _ = direct_waves(shear=1, sh=0.3, noise=0.01)
    assert np.abs(misses(sf.vsp.orient_horizontals(record), tool)).max() < 1.5


def test_level_rays_take_their_half_turn_from_their_neighbours(direct_waves):
    record, tool, _ = direct_waves(700.0)
    tipped = record.z.samples * np.where(np.arange(len(record)) < 2, -1, 1)[:, None]
    oriented = sf.vsp.orient_horizontals(record.replace(z=record.z.with_samples(tipped)))
    assert_allclose(misses(oriented, tool), 0, atol=1e-6)


def test_azimuths_on_zhangs_surveys(imaged, offset_survey, gathered, walkaway):
    assert np.abs(misses(gathered.oriented, walkaway.vsp.tool_azimuth.m)).max() < 1
    errors = misses(imaged.oriented, offset_survey.vsp.tool_azimuth.m)
    # No estimate from one level's own noisy traces can beat the bound of Cramér and Rao.
    radial, z = (getattr(offset_survey.vsp.oriented, name).samples for name in "xz")
    bound = np.degrees(0.02 * np.hypot(radial, z).max(axis=1) / np.linalg.norm(radial, axis=1))
    assert np.sqrt(np.mean((errors / bound) ** 2)) < 1.25
    assert np.abs(errors / bound).max() < 4
    assert np.std(errors / imaged.oriented.headers["tool_azimuth_error"].m) == pytest.approx(
        1, 0.25
    )


def test_no_flips_among_post_critical_reflections(offset_survey):
    model = sf.synthetics.offset_vsp(
        offset_survey.layers,
        offsets="698.72 m",
        depths=Q(197.5 + 7.5 * np.arange(130), "m"),
        wavelet=sf.signal.ricker("30 Hz", dt="2 ms"),
        duration="1 s",
        spin=True,
        noise=0.02,
        rng=0,
    )
    assert np.abs(misses(sf.vsp.orient_horizontals(model.record), model.tool_azimuth.m)).max() < 2


def test_a_reversed_vertical_trace_is_declared(direct_waves):
    record = direct_waves()[0]
    wired = record.z.samples * np.where(np.arange(len(record)) == 20, -1, 1)[:, None]
    with pytest.warns(DataWarning, match="reverses between 2 pairs"):
        sf.vsp.hodograms(record.replace(z=record.z.with_samples(wired)))


def test_hodograms_measure_a_line_and_an_ellipse(direct_waves):
    record, tool, times = direct_waves()
    motion = sf.vsp.hodograms(record, length="60 ms")
    assert_allclose(motion.direction.m_as("deg"), 360 - tool)
    assert_allclose(motion.inclination.m_as("rad"), np.arctan2(500, record.headers["depth"].m))
    assert_allclose(motion.time.m_as("s"), times, atol=0.0011)
    assert_allclose(motion.linearity, 1)
    assert_allclose(motion.motion.x.times.m_as("ms")[[0, -1]], [-30, 30])
    minor = sf.signal.rotate_phase(record.z, angle="90 deg")
    ellipse = record.replace(x=record.z, y=minor.with_samples(minor.samples / 2))
    motion = sf.vsp.hodograms(ellipse, length="150 ms")
    assert_allclose(motion.horizontal_linearity, 3 / 4, atol=0.01)
    assert_allclose(motion.linearity, 7 / 8, atol=0.01)


def test_rotation_onto_the_direct_wave(direct_waves):
    oriented = sf.vsp.orient_horizontals(direct_waves(polarity=-1)[0])
    tilted = sf.vsp.rotate_to_direct(oriented)
    assert_allclose(tilted.x.samples, 0, atol=1e-8)
    assert_allclose(tilted.z.samples.min(axis=1), -1, atol=0.03)
    assert tilted.headers["inclination"][16].m_as("deg") == pytest.approx(45)


@pytest.mark.parametrize("mode", ["PP", "PS"])
def test_time_variant_rotation_gathers_a_reflection_on_one_axis(one_reflector, mode):
    wave, layers, points = one_reflector(mode)
    angles = np.arctan2(points, 600 - wave.headers["depth"].m)[:, None]
    x, z = (np.sin(angles), -np.cos(angles)) if mode == "PP" else (np.cos(angles), np.sin(angles))
    x, y, z = (wave.with_samples(wave.samples * part) for part in (x, 0, z))
    tilted = sf.vsp.rotate_to_reflections(
        sf.ThreeComponent(x=x, y=y, z=z), layers=layers, mode=mode
    )
    kept, other = (-tilted.z.samples, tilted.x) if mode == "PP" else (tilted.x.samples, tilted.z)
    assert_allclose(kept, wave.samples, atol=0.002)
    assert_allclose(other.samples, 0, atol=0.02)


def test_dead_and_gapped_traces_are_left_alone(direct_waves):
    record, tool, times = direct_waves()
    x, y = record.x.samples.astype(np.float32), record.y.samples.astype(np.float32)
    x[3], y[3], x[5, round(times[5] / 0.002)], x[7, -1] = 0, 0, np.nan, np.nan
    with pytest.warns(DataWarning, match="2 of 32 traces"):
        oriented = sf.vsp.orient_horizontals(
            record.replace(x=record.x.with_samples(x), y=record.y.with_samples(y))
        )
    assert_allclose(
        misses(oriented, tool), np.where(np.isin(range(32), [3, 5]), np.nan, 0), atol=1e-3
    )
    assert oriented.x.samples.dtype == np.float32
    assert np.isnan(oriented.x.samples).sum() == 2


def test_a_source_at_the_well_cannot_orient_the_tool(direct_waves):
    with pytest.warns(DataWarning, match="uncertain by more than 15°"):
        sf.vsp.orient_horizontals(direct_waves(3.0, noise=0.02)[0])


def test_bad_input_is_refused(direct_waves):
    record = direct_waves()[0]
    silent = record.x.with_samples(0 * record.x.samples)
    with pytest.raises(InputError, match="must be a ThreeComponent"):
        sf.vsp.orient_horizontals(record.z)
    with pytest.raises(InputError, match="dead at every level"):
        sf.vsp.orient_horizontals(record.replace(x=silent, y=silent))
    with pytest.raises(NotFoundError, match="azimuth header"):
        sf.vsp.orient_horizontals(record, by="level")
    with pytest.raises(InputError, match="one for each trace"):
        sf.vsp.rotate_vertical(record, angles=Q([1, 2], "deg"))
    with pytest.raises(UnitError):
        sf.vsp.rotate_horizontals(record, angles=30)
