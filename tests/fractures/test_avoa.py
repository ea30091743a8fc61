import numpy as np
import pytest
from scipy import stats

import seisflow as sf
from seisflow.errors import AmbiguityError, InputError, ValidityWarning
from seisflow.fractures import fit_avoa, geometry_bias, strike_from_model, strike_near
from seisflow.testing import assert_close

Q = sf.Quantity
_RNG = np.random.default_rng(0)
# Most traces lie in one quadrant, as at the edge of a survey.
THETA = np.radians(_RNG.uniform(3, 33, 150))
PHI = np.radians(np.append(_RNG.uniform(20, 80, 100), _RNG.uniform(0, 360, 50)))
UNEVEN = {"angles": Q(THETA, "rad"), "azimuths": Q(PHI, "rad")}
TABLE = {
    "angles": Q(np.arange(2.0, 31, 2)[:, None], "deg"),
    "azimuths": Q(np.arange(12) * 15, "deg"),
}
ROCKS = sf.Material.from_velocities(
    vp=Q([3920, 5400], "m/s"), vs=Q([2170, 3375], "m/s"), density=Q([2560, 2780], "kg/m**3")
)
BRINE = sf.Material.from_velocities(vp="1500 m/s", vs="0 m/s", density="1050 kg/m**3")


def response(azimuth=125.0, gradient=0.12, theta=THETA, phi=PHI):
    return 0.2 + (-0.4 + gradient * np.cos(phi - np.radians(azimuth)) ** 2) * np.sin(theta) ** 2


def noise(draws, level=0.004):
    return np.random.default_rng(1).normal(0, level, (draws, THETA.size))


def cracked(side, normal, crack_density=0.05):
    cracks = sf.rock.Cracks(
        crack_density=crack_density, aspect_ratio=0.001, fill=BRINE, azimuth=Q(normal, "deg")
    )
    pair = dict.fromkeys(("upper", "lower"), sf.rock.isotropic_tensor(ROCKS[0]))
    return pair | {side: sf.rock.hudson(ROCKS[1], cracks=cracks)}


def test_a_batch_in_every_direction_keeps_its_shape_and_unit():
    azimuths = np.array([[0, 30, 60], [90, 125, 170]])
    fit = fit_avoa(Q(response(azimuths[..., None]), "mV"), **UNEVEN)
    assert_close(fit.azimuth.value, Q(azimuths, "deg"), atol="1e-6 deg")
    assert_close(fit.intercept.value, "0.2 mV")
    assert_close(fit.isotropic_gradient.value, "-0.4 mV")
    assert_close(fit.anisotropic_gradient.value, "0.12 mV")
    assert fit.curvature is None
    assert fit.azimuth.flags == ()
    assert fit.significant.all()


def test_a_negative_anisotropic_gradient_is_a_positive_one_at_right_angles():
    fit = fit_avoa(response(125, -0.12), **UNEVEN)
    assert (fit.azimuth.value.m, fit.isotropic_gradient.value.m) == pytest.approx((35, -0.52))


def test_weak_contrasts_give_ruegers_gradient_from_exact_coefficients():
    host = ROCKS[1]
    cracks = sf.rock.Cracks(crack_density=0.001, aspect_ratio=0.001, fill=BRINE, azimuth="70 deg")
    lower = sf.rock.hudson(host, cracks=cracks)
    exact = sf.waves.anisotropic_zoeppritz(sf.rock.isotropic_tensor(host), lower, **TABLE)
    weak = sf.rock.rueger(lower, azimuth="70 deg")
    expected = weak.delta_v.m / 2 + (2 * 3375 / 5400) ** 2 * weak.gamma.m
    fit = fit_avoa(exact, far_angle="azimuthal", **TABLE)
    assert fit.anisotropic_gradient.value.m == pytest.approx(expected, rel=0.01)
    assert fit.azimuth.value.m == pytest.approx(70)


@pytest.mark.parametrize(
    "options", [{}, {"robust": True}, {"method": "sectors"}, {"far_angle": "isotropic"}], ids=str
)
def test_intervals_hold_the_truth_95_times_in_100_on_uneven_coverage(options):
    fit = fit_avoa(response() + noise(500), **UNEVEN, **options)
    truth = {"intercept": 0.2, "isotropic_gradient": -0.4, "anisotropic_gradient": 0.12}
    for name, value in (truth | {"azimuth": 125}).items():
        interval = getattr(fit, name).interval(0.95)
        assert 0.92 <= np.mean((interval.low.m < value) & (value < interval.high.m)) <= 0.98, name


def test_the_p_value_and_fit_statistics_are_those_of_nested_regressions():
    data, reach = response(gradient=0.01) + noise(1)[0], np.sin(THETA) ** 2
    weights = [np.cos(PHI) ** 2, np.sin(2 * PHI), np.sin(PHI) ** 2]
    full = np.column_stack([np.ones(150), *(reach * weight for weight in weights)])
    coefficients, (squares,), *_ = np.linalg.lstsq(full, data)
    (isotropic,) = np.polyfit(reach, data, 1, full=True)[1]
    fit = fit_avoa(data, **UNEVEN)
    assert fit.p_value == pytest.approx(stats.f.sf((isotropic / squares - 1) * 73, 2, 146))
    assert fit.correlation == pytest.approx(np.corrcoef(full @ coefficients, data)[0, 1])
    assert fit.normalised_rms == pytest.approx(np.sqrt(squares / np.sum(data**2)))
    assert (fit.fold, fit.azimuth.degrees_of_freedom) == (150, 146)


def test_noise_passes_the_test_as_often_as_asked_and_perfect_isotropy_never():
    data = response(gradient=0) + noise(2000)
    assert fit_avoa(data, **UNEVEN).significant.mean() == pytest.approx(0.05, abs=0.012)
    loose = fit_avoa(data, significance=0.2, **UNEVEN)
    assert loose.significant.mean() == pytest.approx(0.2, abs=0.025)
    assert loose.azimuth.flags == (f"not significant in {np.sum(~loose.significant)} of 2000 bins",)
    assert fit_avoa(response(gradient=0), **UNEVEN).azimuth.flags == ("not significant",)


def test_sectoring_equals_fitting_sector_gradients_in_two_steps():
    data, reach = response() + noise(1)[0], np.sin(THETA) ** 2
    member = np.round(np.degrees(PHI) / 30)[:, None] % 6 == np.arange(6)
    first = np.column_stack([np.ones(150), member * reach[:, None]])
    gradients = np.linalg.lstsq(first, data)[0][1:]
    precision = np.linalg.inv(np.linalg.inv(first.T @ first)[1:, 1:])
    directions = (reach**2 * np.exp(2j * PHI)) @ member / (reach**2 @ member)
    second = np.column_stack([np.ones(6), directions.real, directions.imag])
    _, cos, sin = np.linalg.solve(second.T @ precision @ second, second.T @ precision @ gradients)
    fit = fit_avoa(data, method="sectors", **UNEVEN)
    assert fit.azimuth.value.m == pytest.approx(np.degrees(np.arctan2(sin, cos)) / 2 % 180)
    assert fit.anisotropic_gradient.value.m == pytest.approx(2 * np.hypot(cos, sin))


def test_the_robust_fit_and_the_plain_one_both_leave_out_spikes():
    data = response() + noise(1, 0.001)[0]
    data[np.argsort(THETA)[-30::4]] += 0.5
    plain = fit_avoa(data, **UNEVEN)
    assert plain.azimuth.value.m == pytest.approx(125, abs=1)
    assert (plain.left_out, [flag.code for flag in plain.flags]) == (8, ["left_out"])
    robust = fit_avoa(data, robust=True, **UNEVEN)
    assert robust.azimuth.value.m == pytest.approx(125, abs=1)
    assert robust.fold == 142


def test_the_far_angle_term_absorbs_curvature():
    data = response() + 0.3 * (np.sin(THETA) * np.tan(THETA)) ** 2
    fit = fit_avoa(data, far_angle="isotropic", **UNEVEN)
    assert (fit.curvature.value.m, fit.isotropic_gradient.value.m) == pytest.approx((0.3, -0.4))


def test_gaps_are_left_out_and_thin_coverage_is_flagged():
    kept = [THETA > 0, np.arange(150) < 100, THETA < 0.2, np.arange(150) > 139, THETA < 0]
    fit = fit_avoa(np.where(kept, response(), np.nan), **UNEVEN)
    assert fit.poor_coverage.tolist() == [False, True, True, True, True]
    assert_close(fit.azimuth.value, Q([125] * 4 + [np.nan], "deg"))
    assert fit.azimuth.flags[0] == "poor coverage in 4 of 5 bins"
    assert fit_avoa(response(), max_angle="0.2 rad", **UNEVEN).fold == fit.fold[2]


def test_bad_input_is_refused_and_wide_angles_warn():
    with pytest.raises(InputError, match="three azimuths or more"):
        fit_avoa(response(), angles=UNEVEN["angles"], azimuths=Q(np.arange(150) * 90, "deg"))
    with pytest.raises(InputError, match="angles has no unit"):
        fit_avoa(response(), angles=THETA, azimuths=UNEVEN["azimuths"])
    with pytest.raises(InputError, match="shapes disagree"):
        fit_avoa(response()[:9], **UNEVEN)
    with pytest.raises(InputError, match="past a critical angle"):
        fit_avoa(response() * 1j, **UNEVEN)
    with pytest.raises(InputError, match="3 or more"):
        fit_avoa(response(), method="sectors", sectors=2, **UNEVEN)
    with pytest.warns(ValidityWarning, match="ends at 45°"):
        fit_avoa(response(), angles=1.5 * UNEVEN["angles"], azimuths=UNEVEN["azimuths"])


@pytest.mark.parametrize(("side", "largest"), [("lower", 110), ("upper", 20)])
def test_a_rock_model_or_a_rough_strike_settles_the_ambiguity(side, largest):
    fit = fit_avoa(sf.waves.anisotropic_zoeppritz(**cracked(side, 110, 0.1), **TABLE), **TABLE)
    assert fit.azimuth.value.m == pytest.approx(largest)
    strike = strike_from_model(fit, **cracked(side, 35), axis_azimuth="35 deg")
    assert strike.value.m == pytest.approx(20)
    assert strike.error == fit.azimuth.error
    assert strike_near(fit, strike="165 deg").value.m == pytest.approx(20)
    assert strike_near(fit, strike="70 deg").value.m == pytest.approx(110)
    for useless in (cracked(side, 0, 0.0), cracked(side, 45)):
        with pytest.raises(AmbiguityError, match="does not tell strike from normal"):
            strike_from_model(fit, **useless)


def test_the_bias_test_passes_a_wide_survey_and_fails_one_with_far_offsets_one_way():
    def outcome(theta, phi, **options):
        headers = {"angle": Q(theta, "rad"), "azimuth": Q(phi, "rad")}
        gather = sf.Gather(np.ones((theta.size, 1)), dt="2 ms", headers=headers)
        return geometry_bias(gather, rng=0, noise=0.02, **options)

    theta, phi = (
        a.ravel() for a in np.meshgrid(np.radians(range(4, 41, 4)), np.arange(18) / 18 * np.pi)
    )
    wide = outcome(theta, phi)
    assert not wide.biased
    assert wide.azimuth_bias < wide.azimuth_scatter < Q(3, "deg")
    kept = (theta < 0.45) | (np.abs(phi - np.radians(50)) < 0.4)
    lopsided = outcome(theta[kept], phi[kept])
    assert lopsided.biased
    assert lopsided.false_alarms > 0.5
    assert lopsided.alignment > 0.8
    assert lopsided.preferred_azimuth.m == pytest.approx(50, abs=3)
    assert outcome(theta[kept], phi[kept], far_angle="isotropic").false_alarms < 0.08
    assert not outcome(theta[kept], phi[kept], max_angle="25 deg").biased


def test_a_table_stays_a_table_when_its_far_rows_are_left_out():
    table = response(70, theta=TABLE["angles"].m_as("rad"), phi=TABLE["azimuths"].m_as("rad"))
    assert_close(fit_avoa(table, **TABLE, max_angle="21 deg").azimuth.value, "70 deg")


@pytest.mark.parametrize("far_angle", ["none", "azimuthal"])
def test_the_model_is_fitted_with_the_terms_that_the_data_were(far_angle):
    """In this rock the far-angle term decides which direction has the larger gradient."""
    rocks = sf.Material.from_velocities(
        vp=Q([3600, 4200], "m/s"), vs=Q([1900, 2000], "m/s"), density=Q([2400, 2500], "kg/m**3")
    )
    fractures = sf.rock.Fractures(normal_weakness=0.19, tangential_weakness=0.12)
    upper, lower = (
        sf.rock.isotropic_tensor(rocks[0]),
        sf.rock.linear_slip(rocks[1], fractures=fractures),
    )
    exact = sf.waves.anisotropic_zoeppritz(upper, lower, **TABLE)
    fit = fit_avoa(exact, **TABLE, far_angle=far_angle)
    assert_close(strike_from_model(fit, upper=upper, lower=lower).value, "90 deg", atol="0.1 deg")


def test_directions_that_favour_none_have_a_mean_only_with_a_warning():
    with pytest.warns(sf.errors.DataWarning, match="favour no direction"):
        sf.fractures.mean_direction(["10 deg", "98 deg"])


def test_a_reversed_third_of_the_azimuths_is_left_out():
    bad = (np.degrees(PHI) > 20) & (np.degrees(PHI) < 45)
    fit = fit_avoa(np.where(bad, -1, 1) * response() + noise(1, 0.001)[0], **UNEVEN)
    assert fit.left_out == bad.sum() > 40
    assert fit.azimuth.value.m == pytest.approx(125, abs=3 * fit.azimuth.error.m)
