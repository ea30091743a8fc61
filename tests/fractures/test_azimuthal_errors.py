"""Errors and doubts of the azimuthal fits, against scipy's nonlinear fit and textbook sums."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import seisflow as sf
from seisflow.errors import DataWarning, InputError, ValidityWarning
from seisflow.fractures import (
    fit_avoa,
    fit_nmo_ellipse,
    geometry_bias,
    map_avoa,
    mask_avoa,
    mean_direction,
    strike_near,
)
from seisflow.fractures._harmonics import Measured, Surface, poorly_covered, rounding_floor
from seisflow.fractures._shared_errors import design_effect
from seisflow.signal._robust import solve_least_squares

Q = sf.Quantity
_RNG = np.random.default_rng(0)
THETA, PHI = _RNG.uniform(0.05, 0.7, 60), _RNG.triangular(0, 1, 3.5, 60)
NOISE, REACH = _RNG.normal(size=60), np.sin(THETA) ** 2
FAR = REACH * np.tan(THETA) ** 2
GEOMETRY = {"angles": Q(THETA, "rad"), "azimuths": Q(PHI, "rad")}


def assert_same_fit(estimates, model, data, start, rtol):
    values, covariance = optimize.curve_fit(model, PHI, data, start)
    assert_allclose([each.value.m for each in estimates], values, rtol=rtol)
    assert_allclose([each.error.m for each in estimates], np.diag(covariance) ** 0.5, rtol=rtol)


def rueger(phi, intercept, least, extra, azimuth, curvature=0.0):
    swing = np.cos(phi - np.radians(azimuth)) ** 2
    return intercept + (least + extra * swing) * REACH + curvature * FAR


def test_avoa_has_the_errors_of_a_nonlinear_fit_of_ruegers_equation():
    truth = (0.2, -0.4, 0.1, 125, 0.3)
    data = rueger(PHI, *truth) + 0.004 * NOISE
    fit = fit_avoa(data, far_angle="isotropic", **GEOMETRY)
    found = fit.intercept, fit.isotropic_gradient, fit.anisotropic_gradient, fit.azimuth
    assert_same_fit([*found, fit.curvature], rueger, data, truth, 1e-5)


def test_the_ellipse_has_the_errors_of_a_nonlinear_fit_of_the_times():
    def by_speeds(phi, time, azimuth, fast, slow):
        turn = phi - np.radians(azimuth)
        slowness = np.hypot(np.cos(turn) / fast, np.sin(turn) / slow)
        return np.hypot(time, 3000 * THETA * slowness)

    def by_share(phi, time, azimuth, fast, share):
        return by_speeds(phi, time, azimuth, fast, fast * (1 - share))

    times = by_speeds(PHI, 0.7, 140, 3000, 2000) + 1e-5 * NOISE
    fit = fit_nmo_ellipse(Q(times, "s"), offsets=Q(3000 * THETA, "m"), azimuths=Q(PHI, "rad"))
    common = [fit.time, fit.fast_azimuth, fit.fast_velocity]
    assert_same_fit([*common, fit.slow_velocity], by_speeds, times, (0.7, 140, 3000, 2000), 1e-4)
    assert_same_fit([*common, fit.anisotropy], by_share, times, (0.7, 140, 3000, 0.3), 1e-4)


def test_only_the_bins_that_are_no_hyperbola_are_blanked():
    offsets = 1000 + 1000 * THETA
    squares = [1 + (offsets / 3e3) ** 2 * x for x in (1, 1, 1, 0.9 + np.cos(2 * PHI))]
    times = Q(np.sqrt([*squares, (offsets / 1e3) ** 2 - 0.5]), "s")
    with pytest.warns(DataWarning, match="do not follow a hyperbola"):
        fit = fit_nmo_ellipse(times, offsets=Q(offsets, "m"), azimuths=Q(PHI, "rad"))
    assert_allclose(fit.slow_velocity.value.m, [3000] * 3 + [np.nan] * 2)
    assert np.isnan(fit.time.error.m).tolist() == [False] * 3 + [True] * 2
    assert not fit.significant.any()


@pytest.mark.parametrize(("count", "poor"), [(11, True), (12, False)])
def test_an_ellipse_needs_three_traces_for_each_of_four_terms(count, poor):
    offsets, azimuths = np.linspace(900, 1500, 12), Q(np.arange(12) * 75, "deg")
    times = Q(np.where(np.arange(12) < count, np.hypot(1, offsets / 3000), np.nan), "s")
    batch = np.stack([times, times * np.nan])
    fit = fit_nmo_ellipse(batch, offsets=Q(offsets, "m"), azimuths=azimuths)
    assert fit.poor_coverage.tolist() == [poor, True]


@pytest.mark.parametrize(
    ("offset", "azimuth", "used", "poor"),
    [(0.51, 120, 1, False), (0.49, 120, 1, True), (1, 119, 1, True), (1, 120, 0, True)],
)
def test_far_traces_may_leave_gaps_of_60_degrees(offset, azimuth, used, poor):
    offsets, azimuths = np.array([0.01, 1, 1, offset, 9]), np.radians([9, 0, 60, azimuth, 150])
    assert poorly_covered(offsets**2, azimuths, np.array([1, 1, 1, used, 0], bool), 1) == poor


def test_the_azimuthal_far_angle_term_absorbs_both_its_harmonics():
    data = rueger(PHI, 0.2, -0.4, 0.1, 125, 0.3 + 0.2 * np.cos(2 * PHI - 1) + np.sin(4 * PHI - 2))
    fit = fit_avoa(data, far_angle="azimuthal", **GEOMETRY)
    found = fit.anisotropic_gradient, fit.azimuth, fit.curvature
    assert [each.value.m for each in found] == pytest.approx([0.1, 125, 0.3])
    assert fit.azimuth.degrees_of_freedom == 60 - 9


@pytest.mark.parametrize(("far_angle", "least"), [("isotropic", 3), ("azimuthal", 5)])
def test_there_must_be_a_sector_for_each_azimuthal_term(far_angle, least):
    data = rueger(PHI, 0.2, -0.4, 0.1, 125)
    call = {"method": "sectors", "far_angle": far_angle, **GEOMETRY}
    assert fit_avoa(data, sectors=least, **call).azimuth.value.m == pytest.approx(125, abs=10)
    with pytest.raises(InputError, match=f"{least} or more"):
        fit_avoa(data, sectors=least - 1, **call)


def test_sectors_of_one_azimuth_each_equal_the_surface_in_every_bin():
    phi = np.radians(np.arange(60) * 30.0 + np.array([[-8], [8]]))
    data = rueger(phi, 0.2, -0.4, 0.1, 125) + 0.004 * NOISE
    data[0, :7] = np.nan
    call = {"angles": Q(THETA, "rad"), "azimuths": Q(phi, "rad")}
    surface, sectors = (fit_avoa(data, method=m, **call).azimuth for m in ("surface", "sectors"))
    assert_allclose([sectors.value.m, sectors.error.m], [surface.value.m, surface.error.m])


def test_one_wide_or_complex_trace_is_enough_to_be_noticed():
    data = rueger(PHI, 0.2, -0.4, 0.1, 125)
    wide = Q(np.append(np.degrees(THETA[1:]), 46), "deg")
    with pytest.warns(ValidityWarning, match="reach 46°"):
        fit_avoa(data, angles=wide, azimuths=GEOMETRY["azimuths"])
    with pytest.raises(InputError, match="complex"):
        fit_avoa(data * (1 + 1e-5j * (np.arange(60) == 0)), **GEOMETRY)
    assert fit_avoa(data * (1 + 1e-7j), **GEOMETRY).fold == 60
    for empty in (0.2, []):
        with pytest.raises(InputError, match="one value for each trace"):
            fit_avoa(empty, angles="10 deg", azimuths="0 deg")


def test_a_batch_carries_the_median_freedom_of_the_bins_that_were_fitted():
    values = np.array([1.0, 1.0, 1.0, 1.0, np.nan])
    measured = Measured(values, values)
    assert measured.estimate("", np.array([1, 4, 9, 0, 99])).degrees_of_freedom == 4
    assert measured.estimate("", np.zeros(5)).degrees_of_freedom == np.inf


def test_an_azimuth_without_any_swing_is_unknown_to_a_quarter_turn():
    surface = Surface(np.array([1.0, 1.0, 1e-9, 0.0]), np.eye(4), np.array(1.0))
    assert surface.azimuth().error == pytest.approx(90)
    assert surface.p_value() == pytest.approx(1)
    assert np.isnan(surface._replace(freedom=np.array(0.0)).p_value())


def test_noise_is_never_taken_for_less_than_rounding():
    data, variance = np.array([[3.0, -1e3]] * 2), np.array([1e-4, 1e-30])
    found = rounding_floor(variance[:, None, None] * np.eye(2), variance, data)[:, 0, 0]
    assert found[0] == 1e-4
    assert 1e-15 < np.sqrt(found[1]) / 1e3 < 1e-11


def test_the_design_effect_is_the_mean_eigenvalue_of_the_two_way_clustered_variance():
    rng = np.random.default_rng(1)
    design = np.column_stack([np.ones(60), REACH, REACH * np.cos(2 * PHI), REACH * np.sin(2 * PHI)])
    sources, receivers = (PHI * [[4], [2]]).astype(int) - 1, rng.integers(-1, 9, (2, 60))
    data = 0.01 * (rng.normal(size=20)[sources] + 0.3 * NOISE)
    designs, weights = np.array([design] * 2), rng.uniform(0.2, 0.9, (2, 60))
    fit = solve_least_squares(designs, data, weights)
    found = design_effect(designs, fit, [sources, receivers])
    for k in range(2):
        root = np.sqrt(weights[k])
        scores = (np.linalg.pinv(root[:, None] * design) * root * fit.residuals[k])[2:]
        pairs = [
            (x[k] == x[k, :, None]) & (x[k] >= 0) | np.eye(60, dtype=bool)
            for x in (sources, receivers)
        ]
        clustered = scores @ (pairs[0] - np.eye(60) + pairs[1]) @ scores.T
        expected = np.linalg.eigvals(np.linalg.solve(scores @ scores.T, clustered)).mean()
        assert expected > 1
        assert found[k] == pytest.approx(expected)
    assert_allclose(design_effect(designs, fit, [np.zeros((2, 60), int)]), 1)


def test_a_mask_drops_the_flags_unless_it_keeps_nothing_and_an_unknown_strike_is_unknown():
    data = np.array([rueger(PHI, 0.2, -0.4, extra, 125) for extra in (0.1, 0.0)])
    fit = fit_avoa(data, **GEOMETRY)
    assert mask_avoa(fit).azimuth.flags == ()
    assert mask_avoa(fit, min_gradient=1).azimuth.flags == fit.azimuth.flags != ()
    assert np.isnan(strike_near(fit, strike="nan deg").value.m).all()
    turned = [strike_near(fit, strike=Q(x, "deg")).value.m[0] for x in (79, 81, 169, 171)]
    assert turned == pytest.approx([35, 125, 125, 35])
    with pytest.raises(InputError, match="strike has shape"):
        strike_near(fit, strike=Q(np.zeros((3, 2)), "deg"))
    assert mean_direction(Q([170, np.nan, 150], "deg")).m == pytest.approx(160)


def supergather(theta, phi):
    headers = {"angle": Q(theta, "rad"), "azimuth": Q(phi, "rad")}
    return sf.Gather(np.ones((theta.size, 1)), dt="2 ms", headers=headers)


def test_on_even_azimuths_the_scatter_is_that_of_the_phase_of_a_sinusoid():
    theta, phi = np.repeat([0.2, 0.5], 12), np.arange(24) * np.pi / 12
    found = geometry_bias(
        supergather(theta, phi), rng=0, noise=0.003, anisotropic_gradient=0.4, curvature=0.0
    )
    # The sinusoid in 2φ has half the anisotropic gradient for its amplitude.
    phase = 0.003 / (0.4 / 2 * np.sqrt(np.sum(np.sin(theta) ** 4) / 2))
    assert found.azimuth_scatter.m_as("rad") == pytest.approx(phase / 2, rel=0.08)
    assert found.false_alarms == pytest.approx(0.05, abs=0.025)
    assert not found.biased


def test_without_noise_the_bias_is_the_worst_error_that_curvature_makes():
    strikes = np.arange(0, 180, 15)[:, None]
    data = rueger(PHI, 1.0, -2.0, 0.3, strikes, 0.7)
    misses = (fit_avoa(data, **GEOMETRY).azimuth.value.m - strikes.T + 90) % 180 - 90
    model = {"gradient": -2.0, "anisotropic_gradient": 0.3, "curvature": 0.7}
    found = geometry_bias(supergather(THETA, PHI), rng=0, noise=1e-9, draws=240, **model)
    assert found.azimuth_bias.m == pytest.approx(np.abs(misses).max(), rel=1e-5)
    assert found.azimuth_scatter.m == pytest.approx(np.sqrt(np.mean(misses**2)), rel=1e-5)
    assert found.alignment == pytest.approx(1)


def test_a_narrow_survey_is_biased_by_the_cross_that_noise_prefers():
    found = geometry_bias(supergather(THETA, PHI / 8), rng=0, noise=1e-5, curvature=0.0)
    assert found.false_alarms < 0.1
    assert found.azimuth_bias.m < 1
    # Directions drawn from an elliptical Gaussian have a mean resultant of (a - b) / (a + b).
    design = np.column_stack([THETA**0, REACH, REACH * np.cos(PHI / 4), REACH * np.sin(PHI / 4)])
    short, long = np.sqrt(np.linalg.eigvalsh(np.linalg.inv(design.T @ design)[2:, 2:]))
    assert found.alignment == pytest.approx((long - short) / (long + short), abs=0.05)
    assert found.biased


def test_a_station_with_one_coordinate_is_no_station():
    amplitudes = rueger(PHI, 0.2, -0.4, 0.1, 125) + 0.004 * NOISE
    gather = supergather(THETA, PHI).with_headers(amplitude=amplitudes, inline=1, crossline=1)
    grid = sf.Grid.regular((1, 1), spacing="25 m")
    found = map_avoa(gather.with_headers(source_easting=Q(np.round(PHI), "m")), grid=grid)
    assert found.azimuth.error.m == pytest.approx(fit_avoa(amplitudes, **GEOMETRY).azimuth.error.m)
