"""Placing wells, scaling to them, and carrying their logs between them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import seisflow as sf
from seisflow.errors import DataWarning, InputError
from seisflow.inversion import (
    ControlWell,
    amplitude_scalar,
    analyse_at_well,
    band_limited,
    control_well,
    damping_at_wells,
    forward,
    low_frequency_model,
    model_based,
)
from seisflow.inversion._between_wells import Framework, through_knots
from seisflow.inversion._low_frequency import _continued
from seisflow.inversion._wells import bin_of, log_beside, places_of

ALL, UNIT = ("0 Hz", "250 Hz"), "kg/m**2/s"


def survey(rows):
    grid = sf.Grid.regular((rows, 9), spacing="25 m")
    return sf.Volume(np.ones((rows, 9, 4)), dt="2 ms", grid=grid)


def east_of_the_survey(metres):
    return ControlWell(name="A", easting=f"{200 + metres} m", northing="0 m")


@pytest.mark.parametrize(("rows", "farthest"), [(2, 125), (1, 2000)])
def test_a_well_off_the_survey_is_moved_with_a_warning_and_at_last_refused(rows, farthest):
    assert bin_of(survey(rows), east_of_the_survey(49)) == 8
    for metres in (51, farthest - 1):
        with pytest.warns(DataWarning, match=f"is {metres} m from the nearest trace. It was moved"):
            assert bin_of(survey(rows), east_of_the_survey(metres)) == 8
    with pytest.raises(InputError, match="Check its easting"):
        bin_of(survey(rows), east_of_the_survey(farthest + 1))


def test_a_position_needs_both_coordinates_and_a_map():
    unmapped = sf.Volume(np.ones((2, 3, 4)), dt="2 ms")
    for seismic, well in [
        (survey(2), ControlWell(name="A", easting="0 m")),
        (survey(2), ControlWell(name="A", northing="0 m")),
        (unmapped, east_of_the_survey(0)),
    ]:
        with pytest.raises(InputError, match="cannot be placed"):
            bin_of(seismic, well)
    assert bin_of(unmapped, ControlWell(name="A", inline=2, crossline=1)) == 3


def test_without_a_map_traces_lie_at_their_line_numbers_or_their_count():
    line = sf.Gather(np.ones((3, 4)), dt="2 ms")
    numbered = line.with_headers(inline=[7, 7, 9], crossline=[1, 5, 2])
    assert places_of(numbered).tolist() == [[7, 1], [7, 5], [9, 2]]
    assert places_of(line.with_headers(inline=7)).tolist() == [[0], [1], [2]]
    cube = sf.Volume(np.ones((2, 2, 4)), dt="2 ms")
    assert places_of(cube).tolist() == [[0, 0], [0, 1], [1, 0], [1, 1]]


def test_a_finer_log_is_averaged_and_a_coarser_one_interpolated(well_of):
    well = well_of(np.tile([4e6, 7e6, 4e6], 10))
    coarse, fine = (sf.Gather(np.ones(8), dt=dt, start="8 ms") for dt in ("6 ms", "1 ms"))
    assert_allclose(np.exp(log_beside(coarse, well, "p_impedance")), 5e6)
    assert_allclose(np.exp(log_beside(fine, well, "p_impedance"))[:3], [7e6, 5.5e6, 4e6])
    between = sf.Gather(np.ones(2), dt="2 ms", start="0.5 ms")
    assert_allclose(np.exp(log_beside(between, well, "p_impedance")), [4.75e6, 6.25e6])


@pytest.mark.parametrize(("ratio", "flagged"), [(1.9, True), (2.1, False), (-2.1, False)])
def test_a_scalar_within_two_errors_of_zero_is_flagged(earth, wavelet, well_of, ratio, flagged):
    synthetic = forward(earth[1].with_samples(earth[0]), wavelet=wavelet).samples[0]
    noise = np.random.default_rng(0).normal(size=250)
    noise -= synthetic * np.linalg.lstsq(synthetic[:, None], noise)[0]

    def scalar(gain):
        seismic = sf.Gather(gain * synthetic + noise, dt="2 ms")
        return amplitude_scalar(seismic, wavelet=wavelet, wells=[well_of(earth[0][0])])

    error = scalar(1.0).error.m
    assert error == pytest.approx(1 / np.linalg.norm(synthetic), rel=0.25)
    found = scalar(ratio * error)
    assert (found.value.m, found.error.m) == pytest.approx((ratio * error, error), rel=1e-3)
    assert bool(found.flags) == flagged


def test_a_scalar_needs_a_period_of_reflections_beside_live_data(earth, wavelet, well_of):
    trace, step = earth[2][0], np.repeat([5e6, 6e6], 9)
    amplitude_scalar(trace, wavelet=wavelet, wells=[well_of(step)])
    for seismic, values in [
        (trace, step[2:-2]),
        (trace.with_headers(dead=[1]), earth[0][0]),
    ]:
        with pytest.raises(InputError, match="too few reflections"):
            amplitude_scalar(seismic, wavelet=wavelet, wells=[well_of(values)])


def test_a_log_without_reflections_gives_no_scalar(earth, wavelet, well_of):
    with pytest.raises(InputError, match="too few reflections"):
        amplitude_scalar(earth[2][0], wavelet=wavelet, wells=[well_of(np.full(250, 5e6))])


def test_an_analysis_covers_what_both_cover_and_needs_two_samples(earth, wavelet, well_of):
    start = sf.Quantity(np.where(np.arange(250) < 100, np.nan, 6e6), UNIT)
    found = model_based(earth[2][0], wavelet=wavelet, background=start)
    analysis = analyse_at_well(found, well=well_of(earth[0][0, :102]), band=ALL)
    assert_allclose(analysis.trace.times.m_as("ms"), [200, 202])
    assert_allclose(analysis.measured.values.m, earth[0][0, 100:102])
    with pytest.raises(InputError, match="Nothing was inverted"):
        analyse_at_well(found, well=well_of(earth[0][0, :101]), band=ALL)


def test_the_damping_at_wells_is_the_rung_of_least_squared_error(earth, wavelet, well_of):
    clean = earth[2].samples[:, :100]
    seismic = sf.Gather([clean[0], clean[1] + 2 * clean[2]], dt="2 ms")
    wells = [well_of(earth[0][k, :100], crossline=k + 1) for k in (0, 1)]
    starts = [low_frequency_model(seismic, wells=[well]).as_quantity()[0] for well in wells]

    def squares(damping):
        call = {"wavelet": wavelet, "background": np.stack(starts), "damping": damping}
        misses = model_based(seismic, **call).impedance.samples - earth[0][:2, :100]
        return np.sum((misses / earth[0][:2, :100].mean(axis=1, keepdims=True)) ** 2)

    best = min(10 ** (np.arange(-20, 11) / 5), key=squares)
    assert damping_at_wells(seismic, wavelet=wavelet, wells=wells, band=ALL) == pytest.approx(best)


def test_a_log_is_mirrored_beyond_its_ends_and_trusted_less_towards_them():
    curve, trust = _continued(np.array([np.nan, np.nan, 1, 2, 3, np.nan, 5, 6, 7, 8, np.nan]), 2.5)
    assert_allclose(curve, [2, 1, 1, 2, 3, 4, 5, 6, 7, 8, 8])
    assert_allclose(trust, [0, 0, 0.4, 0.8, 1, 0, 1, 1, 0.8, 0.4, 0], atol=1e-5)


def test_a_well_hands_over_within_a_period_of_the_top_frequency(well_of):
    line = sf.Gather(np.ones((3, 120)), dt="2 ms")
    wells = [well_of(np.full(60, 4e6), crossline=1), well_of(np.full(120, 6e6), crossline=3)]
    model = low_frequency_model(line, wells=wells, band=("0 Hz", "0 Hz", "40 Hz", "50 Hz"))
    share = np.log(model.samples[1] / 6e6) / np.log(4 / 6)
    # Over the last ten samples its share is 1/11, 2/12, ... 10/20, and a filter keeps the sum.
    assert share.sum() == pytest.approx(25 + sum(k / (10 + k) for k in range(1, 11)))


def test_another_well_fills_a_gap_in_a_log_on_a_line_of_any_length(well_of):
    gapped = np.where(np.abs(np.arange(120) - 60) < 20, np.nan, 4e6)
    wells = [well_of(gapped, crossline=1), well_of(np.full(120, 6e6), crossline=301)]
    line = sf.Gather(np.ones((301, 120)), dt="2 ms")
    model = low_frequency_model(line, wells=wells, band=ALL).samples
    assert_allclose(model[[150, 200, 300], 60], 6e6, rtol=1e-5)
    shares = np.arange(301) ** 2 / (np.arange(301) ** 2 + np.arange(301)[::-1] ** 2)
    assert_allclose(model[:, 20], 4e6 * 1.5**shares)


def test_knots_go_to_their_targets_and_what_lies_beyond_is_shifted():
    at, knots, targets = np.arange(12.0), np.array([[2.0, 5, 9]]), np.array([[3.0, 4, 12]])
    expected = np.interp(at, [0, 2, 5, 9, 11], [1, 3, 4, 12, 14])
    assert_allclose(through_knots(at, knots, targets)[0], expected)


def test_a_curve_moved_past_the_ends_of_the_traces_is_mirrored():
    frame = Framework(np.arange(3.0)[:, None], [0], np.array([[2.0], [4.0], [0.0]]))
    blended, covered = frame.blend(np.arange(5.0)[None], np.array([[1, 1, 1, 1, 0.0]]), slice(None))
    assert_allclose(blended, [[0, 1, 2, 3, 4], [2, 1, 0, 1, 2], [2, 3, 4, 3, 2]])
    assert np.argwhere(~covered).tolist() == [[0, 4], [2, 2]]


def test_where_horizons_cross_the_lower_is_held_at_the_upper(well_of):
    line = sf.Gather(np.ones((3, 50)), dt="2 ms")
    pair = [sf.Horizon(sf.Quantity(ms, "ms")) for ms in ([60.0, 40, 40], [20.0, 40, 50])]
    with pytest.warns(DataWarning, match="cross on 1 traces"):
        frame = Framework.of(line, [], pair)
    assert_allclose(frame.levels, [[10, 30], [20, 20], [25, 25]])
    with pytest.raises(InputError, match="has no picks"):
        Framework.of(line, [], [sf.Horizon(sf.Quantity([np.nan] * 3, "ms"))])


def test_band_limited_scales_where_log_and_data_overlap_and_needs_a_low_cut(earth, well_of):
    well, band = well_of(earth[0][0], crossline=1), ("0 Hz", "8 Hz", "60 Hz", "80 Hz")
    found = band_limited(earth[2].with_headers(dead=np.arange(8) == 1), well=well, band=band)
    assert np.isnan(found.samples).any(axis=1).nonzero()[0].tolist() == [1]
    with pytest.raises(InputError, match="starts at 0 Hz"):
        band_limited(earth[2], well=well, band=("0 Hz", "0 Hz", "60 Hz", "80 Hz"))
    with pytest.raises(InputError, match="No live data"):
        band_limited(earth[2].with_headers(dead=np.arange(8) == 0), well=well, band=band)


def test_a_deviated_well_is_placed_half_way_down_its_tied_interval():
    field = sf.recipes.modelled_well()
    tie = sf.welltie.tie(field.well, field.trace, time_depth=field.checkshots)
    # A straight hole that leans east by a thousandth, so that its depths hardly change.
    lean = {"inclination": ["1 mrad"] * 2, "azimuth": ["90 deg"] * 2}
    hole = sf.Deviation(depth=["0 m", "9 km"], **lean)
    placed = tie.well.replace(easting="500 m", northing="70 m", deviation=hole)
    well = control_well(tie.replace(well=placed))
    depth = tie.time_depth.depth_at(tie.trace.times[tie.scored].mean()).m_as("km")
    assert well.easting.m_as("m") - 500 == pytest.approx(depth, abs=0.005)
    assert well.northing.m_as("m") == pytest.approx(70)
    assert control_well(tie.replace(well=placed.replace(northing=None))).easting is None
