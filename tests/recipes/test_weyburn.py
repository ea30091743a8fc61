import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import InputError
from seisflow.recipes import modelled_weyburn, modelled_weyburn_layers, weyburn_avoa

STRIKES = (30, 120, 205, 340)


@pytest.fixture(scope="module")
def maps():
    def mapped(strike, seed):
        survey = modelled_weyburn(strike=f"{strike} deg", lines=14, rng=seed)
        return weyburn_avoa(grid=sf.prestack.covering_grid(survey, spacing="80 m"))(survey)

    return {strike: mapped(strike, seed) for seed, strike in enumerate(STRIKES)}


def distance(found):
    return np.linalg.norm(found.grid.metres(), axis=-1)


@pytest.mark.parametrize("strike", STRIKES)
def test_the_patch_is_mapped_within_five_degrees(maps, strike):
    found = maps[strike]
    inside = distance(found) < 400
    assert found.significant[inside].all()
    # Brine-filled cracks under the reflector put the largest gradient along their normal.
    direction = sf.fractures.mean_direction(found.azimuth.value[inside]).magnitude
    assert abs((direction - strike) % 180 - 90) < 5


def test_at_most_seven_percent_of_isotropic_bins_pass_the_five_percent_test(maps):
    # A supergather reaches 283 m from its centre, and the patch 600 m from the origin.
    passed = [m.significant[(distance(m) > 885) & ~m.poor_coverage] for m in maps.values()]
    assert np.concatenate(passed).size > 800
    assert 0.01 < np.concatenate(passed).mean() <= 0.07


def test_the_survey_has_the_published_fold(maps):
    assert maps[30].fold.max() / 25 == pytest.approx(45, rel=0.05)


def test_the_optional_steps_run_and_a_survey_without_a_patch_shows_none():
    survey = modelled_weyburn(strike=None, lines=5, rng=0)
    grid = sf.prestack.covering_grid(survey, spacing="80 m")
    band = ["5 Hz", "15 Hz", "110 Hz", "150 Hz"]
    found = weyburn_avoa(grid=grid, deconvolve=True, band=band)(survey)
    assert found.significant[~found.poor_coverage].mean() < 0.15
    assert np.median(found.correlation[~found.poor_coverage]) > 0.7


def test_layers_take_their_thicknesses_and_refuse_unknown_names():
    layers = modelled_weyburn_layers(cap_rock="15 m", marly="5 m")
    assert layers.tops.m_as("m").tolist() == [0, 750, 800, 1325, 1400, 1415, 1420]
    normal = sf.waves.anisotropic_zoeppritz(
        layers.stiffness[3], layers.stiffness[4], angles="0 deg"
    )
    assert normal.real == pytest.approx(0.198697, abs=1e-6)
    with pytest.raises(InputError, match="'cap_rock'"):
        modelled_weyburn_layers(crack_densities={"seal": 0.1})
    with pytest.raises(InputError, match="is a logarithm"):
        modelled_weyburn(gains=30, lines=2, strike=None, rng=0)


@pytest.fixture(scope="module")
def patch():
    return sf.prestack.assign_geometry(modelled_weyburn(radius="300 m", lines=7, rng=1))


def station_statics(survey, seed=1):
    rng, late = np.random.default_rng(seed), 0
    for end in ("source", "receiver"):
        place = np.c_[survey.headers[f"{end}_easting"].m, survey.headers[f"{end}_northing"].m]
        station = np.unique(place, axis=0, return_inverse=True)[1].ravel()
        late = late + rng.normal(0, 1, station.max() + 1)[station]
    return sf.Quantity(late, "ms")


def relief(survey):
    return sf.Quantity(6 * np.sin(survey.headers["cdp_easting"].m_as("m") / 250), "ms")


def azimuthal_moveout(survey):
    x, azimuth = survey.headers["offset"].m_as("m"), survey.headers["azimuth"].m_as("rad")
    late = np.hypot(0.88, x / 3189 / (1 + 0.01 * np.cos(2 * azimuth))) - np.hypot(0.88, x / 3189)
    return sf.Quantity(late, "s")


def mapped(survey):
    return weyburn_avoa(grid=sf.prestack.covering_grid(survey, spacing="80 m"))(survey)


@pytest.mark.parametrize("delay", [lambda s: 2 * station_statics(s), relief])
@pytest.mark.parametrize("polarity", [1, -1])
def test_statics_and_relief_leave_the_map_as_it_was(patch, delay, polarity):
    clean, found = mapped(patch), mapped(polarity * sf.signal.shift(patch, by=delay(patch)))
    covered = ~clean.poor_coverage
    change = found.anisotropic_gradient.value - clean.anisotropic_gradient.value
    assert np.median(np.abs(change / clean.anisotropic_gradient.error).m[covered]) < 0.5
    assert found.confounded[covered].mean() < 0.1
    assert not clean.confounded.any()


def test_azimuthal_moveout_is_not_passed_as_fractures(patch):
    found = mapped(sf.signal.shift(patch, by=azimuthal_moveout(patch)))
    assert "confounded" in [flag.code for flag in found.flags]
    assert (
        np.isnan(sf.fractures.mask_avoa(found).azimuth.value.m[~found.poor_coverage]).mean() > 0.9
    )


def test_amplitudes_read_off_the_event_are_flagged_and_too_much_relief_warns(patch):
    grid = sf.prestack.covering_grid(patch, spacing="80 m")
    late = sf.signal.shift(patch, by=1.5 * station_statics(patch))
    unfollowed = weyburn_avoa(grid=grid).inspect(late)["incidence_angles"]
    found = sf.fractures.map_avoa(
        sf.prestack.extract_amplitudes(unfollowed), grid=grid, max_angle="35 deg"
    )
    assert any("follow_reflection" in flag for flag in found.flags)
    with pytest.warns(sf.DataWarning, match="as a Horizon"):
        mapped(sf.signal.shift(patch, by=3 * relief(patch)))


def test_each_trace_has_the_prediction_of_its_nearest_fit(patch):
    grid = sf.prestack.covering_grid(patch, spacing="80 m")
    history = weyburn_avoa(grid=grid).inspect(patch)
    gather, found = history["extract_amplitudes"], history["map_avoa"]
    row, column = (size // 2 for size in found.grid.shape)
    centre = {"inline": found.grid.inlines[row], "crossline": found.grid.crosslines[column]}
    headers = sf.prestack.supergather(gather, grid=grid, **centre).headers
    alone = sf.fractures.fit_avoa(
        headers["amplitude"],
        angles=headers["angle"],
        azimuths=headers["azimuth"],
        max_angle="35 deg",
        far_angle="isotropic",
    )

    def own(these):
        return np.all([these[name].m == number for name, number in centre.items()], axis=0)

    expected = alone.predicted[own(headers)]
    np.testing.assert_allclose(found.predicted[own(gather.headers)].m, expected.m, rtol=2e-3)
    known = np.isfinite(found.residuals.m)
    np.testing.assert_allclose(
        (found.predicted + found.residuals)[known].m, gather.headers["amplitude"].m[known]
    )
