import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import InputError
from seisflow.fractures import fit_avoa, map_avoa, mask_avoa, mean_direction
from seisflow.testing import assert_close

Q = sf.Quantity


def survey(shape, fold, amplitude):
    rng, count = np.random.default_rng(0), fold * shape[0] * shape[1]
    rows, columns = (rng.integers(1, size + 1, count) for size in shape)
    theta, phi = rng.uniform(0, 0.55, count), rng.uniform(0, 2 * np.pi, count)
    values = amplitude(rows, np.sin(theta) ** 2, phi) + rng.normal(0, 0.004, count)
    headers = {"inline": rows, "crossline": columns, "amplitude": values}
    headers |= {"angle": Q(theta, "rad"), "azimuth": Q(phi, "rad")}
    gather = sf.Gather(np.ones((count, 1)), dt="2 ms", headers=headers)
    return gather, sf.Grid.regular(shape, spacing="80 m")


@pytest.fixture(scope="module")
def ramp():
    """Give a survey whose anisotropy grows from row to row."""
    return survey(
        (9, 6), 20, lambda row, reach, phi: 0.2 + reach * (0.01 * row * np.cos(phi - 1) ** 2 - 0.4)
    )


@pytest.mark.parametrize("options", [{}, {"method": "sectors", "robust": True}], ids=str)
def test_a_map_equals_the_fit_of_each_supergather(ramp, options):
    gather, grid = ramp
    dead = np.arange(len(gather)) % 7 == 0
    maps = map_avoa(gather.with_headers(dead=dead), grid=grid, every=2, **options)
    assert maps.grid.inlines.tolist() == [1, 3, 5, 7, 9]
    assert_close(maps.grid.easting[0], Q([0, 160, 320], "m"))
    for row, column in [(0, 0), (2, 1), (4, 2)]:
        centre = {"inline": 2 * row + 1, "crossline": 2 * column + 1}
        one = sf.prestack.supergather(gather[~dead], grid=grid, **centre).headers
        fit = fit_avoa(one["amplitude"], angles=one["angle"], azimuths=one["azimuth"], **options)
        assert_close(maps.horizon("azimuth").values[row, column], fit.azimuth.value, rtol=1e-5)
        assert_close(
            maps.horizon("azimuth_error").values[row, column], fit.azimuth.error, rtol=1e-5
        )
        assert maps.horizon("fold").values[row, column] == fit.fold
    with pytest.raises(InputError, match="'curvature' is not known"):
        maps.horizon("curvature")


def test_gains_left_on_the_stations_do_not_pass_for_anisotropy():
    gather, grid = survey((20, 20), 200, lambda _, reach, phi: 0.2 - 0.4 * reach)
    headers = gather.headers
    # Each bin hears 40 shots of its own, each from one direction and with its own error.
    sector = np.floor(headers["azimuth"].m / (2 * np.pi) * 40)
    shot = ((headers["inline"].m * 20 + headers["crossline"].m) * 40 + sector).astype(int)
    gains = np.random.default_rng(1).normal(1, 0.03, shot.max() + 1)[shot]
    gather = gather.with_headers(amplitude=headers["amplitude"] * gains)
    placed = gather.with_headers(source_easting=Q(shot, "m"), source_northing="0 m")
    # Without coordinates, the fit still sees that neighbours in azimuth share their errors.
    assert map_avoa(gather, grid=grid, size=1).significant.mean() < 0.08
    assert 0.02 < map_avoa(placed, grid=grid, size=1).significant.mean() < 0.08


def test_each_mask_blanks_the_bins_beyond_its_limit(ramp):
    maps = map_avoa(ramp[0], grid=ramp[1], size=3)
    gradient, sound = maps.anisotropic_gradient, maps.significant & ~maps.poor_coverage
    assert (np.isfinite(mask_avoa(maps).azimuth.value.m) == sound).all()
    assert not sound.all()
    measures = {
        "min_correlation": maps.correlation,
        "max_normalised_rms": maps.normalised_rms,
        "max_relative_error": gradient.error / gradient.value,
        "max_azimuth_error": maps.azimuth.error,
        "min_gradient": gradient.value,
    }
    for name, values in measures.items():
        limit = values[sound].mean()
        masked = mask_avoa(maps, **{name: limit})
        kept = sound & (values >= limit if name.startswith("min") else values <= limit)
        assert (np.isfinite(masked.anisotropic_gradient.value.m) == kept).all(), name
        assert masked.intercept == maps.intercept
    assert mean_direction(masked.azimuth.value).m_as("rad") == pytest.approx(1, abs=0.03)


def test_missing_steps_are_named(ramp):
    bare = ramp[0].replace(headers={})
    with pytest.raises(InputError, match="extract_amplitudes"):
        map_avoa(bare, grid=ramp[1])
    with pytest.raises(InputError, match=r"sf\.fractures\.fit_avoa"):
        mask_avoa(bare)
    with pytest.raises(InputError, match="Every azimuth is NaN"):
        mean_direction("nan deg")
