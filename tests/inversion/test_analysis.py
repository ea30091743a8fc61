from contextlib import nullcontext

import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import InputError
from seisflow.inversion import (
    amplitude_scalar,
    analyse_at_well,
    control_well,
    damping_at_wells,
    leave_one_out,
    model_based,
)

ALL = ("0 Hz", "250 Hz")


def test_the_scalar_is_found_with_its_sign_and_error(earth, noisy, wavelet, well_of):
    wells = [well_of(earth[0][k], crossline=k + 1) for k in (0, 5)]
    found = amplitude_scalar(noisy.with_samples(-300 * noisy.samples), wavelet=wavelet, wells=wells)
    assert found.value.m == pytest.approx(-300, abs=3 * found.error.m)
    # The noise is white, so all 500 samples count.
    size = np.linalg.norm(earth[2].samples[[0, 5]])
    assert found.error.m == pytest.approx(300 * 0.2 * earth[2].samples.std() / size, rel=0.25)
    assert not found.flags
    wrong = amplitude_scalar(noisy, wavelet=wavelet, wells=[wells[0].replace(crossline=3)])
    assert wrong.flags == ("the wells do not tie",)


def test_errors_are_rms_differences_over_the_mean(earth, noisy, wavelet, well_of):
    truth, background, _ = earth
    found = model_based(noisy, wavelet=wavelet, background=background)
    analysis = analyse_at_well(found, well=well_of(truth[2, :200], crossline=3), band=ALL)
    expected = [
        np.sqrt(np.mean((part.samples[2] - truth[2])[:200] ** 2)) / truth[2, :200].mean()
        for part in (found.impedance, background)
    ]
    assert [analysis.error, analysis.background_error] == pytest.approx(expected)
    pair = found.synthetic.samples[2, :200], noisy.samples[2, :200]
    assert analysis.correlation == pytest.approx(np.corrcoef(*pair)[0, 1])


def test_wells_see_noise_that_has_the_spectrum_of_the_signal(earth, wavelet, well_of):
    truth, _, clean = earth
    wells = [well_of(truth[k], crossline=k + 1) for k in (0, 1)]
    spoilt = clean.with_samples(clean.samples + clean.samples[::-1])
    quiet, loud = (
        damping_at_wells(x, wavelet=wavelet, wells=wells, band=ALL) for x in (clean, spoilt)
    )
    assert quiet < 1e-3
    assert loud > 0.03


def test_a_well_left_out_has_no_part_in_its_own_prediction(channel):
    near = channel.stacks[0]
    common = {"wavelet": near.wavelet, "horizons": channel.horizons, "band": ("0 Hz", "100 Hz")}
    found = leave_one_out(near.seismic, wells=channel.wells, **common)
    assert [each.name for each in found] == ["West", "East", "Channel"]
    assert all(each.error < 0.6 * each.background_error for each in found)
    log = channel.wells[2].p_impedance
    doubled = channel.wells[2].replace(p_impedance=log.with_values(2 * log.values))
    with pytest.warns(sf.errors.DataWarning, match="no better than its background"):
        again = leave_one_out(near.seismic, wells=[*channel.wells[:2], doubled], **common)
    assert again[2].inverted == found[2].inverted
    with pytest.raises(InputError, match="two wells or more"):
        leave_one_out(near.seismic, wells=channel.wells[:1], **common)


def test_a_control_well_holds_the_logs_and_ps_times_of_its_ties():
    field = sf.recipes.modelled_well()
    pp = sf.welltie.tie(field.well, field.trace, time_depth=field.checkshots)
    table = pp.time_depth.replace(time=1.5 * pp.time_depth.time, time_domain="ps_time")
    ps = pp.replace(trace=pp.trace.replace(domain="ps_time"), time_depth=table)
    well = control_well(pp, ps=ps, crossline=7)
    sf.testing.assert_close(well.p_impedance, pp.in_time(pp.impedance).trim())
    sf.testing.assert_close(well.ps_time.values, 1.5 * well.ps_time.index)
    material = sf.Material.from_well(pp.well)
    ratio = np.nanmean(well.p_impedance.values.m) / np.nanmean(well.s_impedance.values.m)
    assert ratio == pytest.approx(np.nanmean(material.vp.m) / np.nanmean(material.vs.m), rel=0.02)
    assert np.nanmean(well.density.values.m) == pytest.approx(np.nanmean(material.density.m), 0.01)


def test_a_well_is_placed_by_cdp_number_on_a_line(earth, wavelet, well_of):
    line = earth[2].with_headers(cdp=np.arange(3, 11))
    found = amplitude_scalar(line, wavelet=wavelet, wells=[well_of(earth[0][2], crossline=5)])
    assert found.value.m == pytest.approx(1, abs=0.02)


def test_the_damping_at_wells_ignores_a_gain_that_is_declared(earth, noisy, wavelet, well_of):
    call = {"wavelet": wavelet, "wells": [well_of(earth[0][0], crossline=1)], "band": ALL}
    loud = noisy.with_samples(1e4 * noisy.samples)
    assert damping_at_wells(loud, scale=1e4, **call) == damping_at_wells(noisy, **call)


@pytest.mark.parametrize("edit", [True, False])
def test_an_impossible_shear_reading_does_not_reach_the_control_well(edit):
    field = sf.recipes.modelled_well()
    shear = field.well.curve("s_sonic").to("us/ft")
    values = shear.values.m.copy()
    values[2600:2608] = 20.0
    well = field.well.with_logs(shear.with_values(sf.Quantity(values, "us/ft")))
    tied = sf.welltie.tie(well, field.trace, time_depth=field.checkshots, edit=edit)
    with nullcontext() if edit else pytest.warns(sf.errors.DataWarning, match="range of rocks"):
        control = control_well(tied)
    assert np.nanmin(control.p_impedance.values.m / control.s_impedance.values.m) > 1.45
