import numpy as np
import pytest

import seisflow as sf
from seisflow import rock, timelapse
from seisflow.errors import DataWarning, InputError
from seisflow.testing import assert_close

Q = sf.Quantity
DEPTH = Q(2000 + 0.5 * np.arange(401), "m")
SAND = (DEPTH.m > 2079.9) & (DEPTH.m < 2119.9)
WAVELET = sf.signal.ricker("30 Hz", dt="2 ms")
QUARTZ = rock.mineral("quartz")
FLUIDS = rock.PoreFluids(
    temperature="80 degC", pressure="25 MPa", salinity="60 g/l", api=35, gas_oil_ratio=100
)
DRY = sf.Material(bulk="7 GPa", shear="7.5 GPa", density="1987.5 kg/m**3")
LAW = rock.StressSensitivity()
RESERVOIR = timelapse.Reservoir(
    window=("2080 m", "2119.5 m"),
    porosity=0.25,
    saturation=0.2,
    mineral=QUARTZ,
    fluids=FLUIDS,
    residual=0.25,
    effective_pressure="20 MPa",
    sensitivity=LAW,
)


def filled(water, dry=DRY, pressure="25 MPa"):
    fluids = [FLUIDS.water(pressure), FLUIDS.hydrocarbon(pressure)]
    fluid = rock.wood(fluids, fractions=[water, 1 - water])
    return rock.gassmann(dry, mineral=QUARTZ, fluid=fluid, porosity=0.25)


def in_shale(sand):
    shale = sf.Material.from_velocities(vp="3.2 km/s", vs="1.6 km/s", density="2.4 g/cm**3")
    parts = (np.where(SAND, *pair) for pair in zip(sand.si(), shale.si(), strict=True))
    return sf.Material.from_si(*parts).as_well(DEPTH)


BASE, FLOODED = in_shale(filled(0.2)), in_shale(filled(0.75))


def monitor(base=BASE, reservoir=RESERVOIR, **changes):
    return timelapse.monitor_well(base, reservoir=reservoir, **changes)


def study(later=FLOODED, base=BASE, **options):
    return timelapse.feasibility(later, base=base, wavelet=WAVELET, **options)


def sand_of(well):
    return sf.Material.from_well(well)[200]


def codes(result):
    return {flag.code for flag in result.flags}


def test_the_monitor_is_the_frame_at_its_new_pressure_with_its_new_fluids():
    found = monitor(saturation=0.6, pressure_change="5 MPa")
    dry = rock.macbeth(DRY, pressure="15 MPa", reference="20 MPa", sensitivity=LAW)
    assert_close(sand_of(found), filled(0.6, dry, "30 MPa"))
    assert found.between("2000 m", "2079 m") == BASE.between("2000 m", "2079 m")
    assert monitor() == BASE


def test_a_flood_stops_at_the_residual_and_leaves_other_rock_alone():
    assert_close(sand_of(monitor(saturation_change=0.9)), filled(0.75))
    upper = RESERVOIR.replace(net=BASE["VP"].with_values(DEPTH.m, name="Z") < 2090)
    assert_close(sand_of(monitor(reservoir=upper, saturation=0.7)), filled(0.2))


def test_patches_are_swept_rock_and_untouched_rock_in_hills_average():
    half = sand_of(monitor(saturation=0.475, mixing="patchy"))
    assert_close(2 / half.p_modulus, 1 / filled(0.2).p_modulus + 1 / filled(0.75).p_modulus)
    assert half.vp > sand_of(monitor(saturation=0.475)).vp


def test_patches_of_gas_in_brine_are_those_of_the_patchy_model():
    gas, aquifer = FLUIDS.gas(), RESERVOIR.replace(saturation=1.0)
    found = monitor(in_shale(filled(1)), aquifer, gas_saturation=0.3, gas=gas, mixing="patchy")
    fluids = [FLUIDS.water(), gas]
    patchy = rock.patchy(DRY, mineral=QUARTZ, fluids=fluids, fractions=[0.7, 0.3], porosity=0.25)
    assert_close(sand_of(found), patchy)


def test_depletion_hardens_the_rock_until_gas_comes_out():
    before, above, below = (
        sand_of(monitor(pressure_change=change)).p_impedance
        for change in ("0 MPa", "-7 MPa", "-12 MPa")
    )
    assert above > before > below


def test_curves_that_follow_from_the_change_are_updated_or_blanked():
    def curves(well):
        vp, vs, density = (well[name] for name in ("VP", "VS", "RHOB"))
        derived = {"AI": vp * density, "VPVS": vp / vs, "DT_RAW": (1 / vp).to("us/ft")}
        derived["X7"] = (vs * density).values.m / 1000
        return [vp.with_values(values, name=name) for name, values in derived.items()]

    wavy = BASE.with_logs(BASE["VS"].with_values(BASE["VS"].values * (1 + np.sin(DEPTH.m) / 50)))
    others = {"SW": Q(20.0, "%"), "RT": Q(30.0, "ohm*m"), "GR": 40.0, "EI_30": np.cos(DEPTH.m) + 5}
    logs = (BASE["VP"].with_values(values, name=name) for name, values in others.items())
    with pytest.warns(DataWarning, match="^EI_30 would no longer agree"):
        found = monitor(wavy.with_logs(*curves(wavy), *logs), saturation=0.7)
    for log in curves(found):
        assert_close(found[log.name].values, log.values)
    np.testing.assert_allclose(found["SW"].values.m, np.where(SAND, 70, 20))
    for name in ("RT", "EI_30"):
        assert np.array_equal(np.isnan(found[name].values.m), SAND)
    assert (found["GR"].values.m == 40).all()


def test_samples_that_fit_no_frame_keep_their_logs_and_are_counted():
    stringer = np.where(np.abs(DEPTH.m - 2100) < 1, 6500.0, BASE["VP"].values.m)
    base = BASE.with_logs(BASE["VP"].with_values(Q(stringer, "m/s")))
    with pytest.warns(DataWarning, match="^3 of the 80 samples"):
        assert monitor(base, saturation=0.7)["VP"].at("2100 m").m == 6500


def test_the_delays_are_the_integrals_of_the_change_in_slowness():
    found, old, new = study(), filled(0.2), filled(0.75)
    p, s = (Q(40, "m") * (1 / getattr(new, v) - 1 / getattr(old, v)) for v in ("vp", "vs"))
    assert_close(found.delay, 2 * p)
    assert_close(found.ps_delay, p + s)
    assert_close(found.logs["DELAY"].values[-1], found.delay)
    assert_close(found.p_impedance_change, new.p_impedance / old.p_impedance - 1)
    assert_close(found.vpvs_change, new.vpvs / old.vpvs - 1)
    assert_close(found.target, ["2080 m", "2119.5 m"])
    assert not found.flags


def test_a_reflection_below_the_change_is_delayed_by_as_much():
    def with_marker(well):
        density = well["RHOB"].values * np.where(DEPTH.m > 2195, 1.5, 1)
        return well.with_logs(well["RHOB"].with_values(density))

    found = timelapse.feasibility(
        with_marker(FLOODED),
        base=with_marker(BASE),
        wavelet=sf.signal.ricker("60 Hz", dt="0.02 ms"),
        angles="20 deg",
    )
    for mode, delay in ((found.pp, found.delay), (found.ps, found.ps_delay)):
        late = mode.base.times > mode.window[1] + Q(15, "ms")
        base, later = (np.abs(x.samples[0] * late).argmax() for x in (mode.base, mode.monitor))
        assert (later - base) * 0.02 == pytest.approx(delay.m, abs=0.03)
        assert np.abs(mode.aligned_difference.samples[0] * late).max() < 1e-4


def test_the_nrms_of_one_interface_is_that_of_its_two_coefficients():
    def half_space(sand):
        rocks = sf.Material.from_well(in_shale(sand))
        return rocks[np.minimum(np.arange(DEPTH.size), 200)].as_well(DEPTH)

    wells = half_space(filled(0.75)), half_space(filled(0.2))
    found = study(*wells, window=("2075 m", "2085 m"), noise="10 %")
    shale, angles = sf.Material.from_well(BASE)[0], Q([0, 10, 20, 30], "deg")
    for mode, name in ((found.pp, "PP"), (found.ps, "PS")):
        new, old = (
            np.real(sf.waves.zoeppritz(shale, filled(water), angles=angles, mode=name))[1:]
            for water in (0.75, 0.2)
        )
        expected = 200 * abs(new - old) / (abs(new) + abs(old))
        np.testing.assert_allclose(mode.nrms.m[1:], expected, rtol=1e-4)
    assert codes(found) == {"few_data"}


def test_a_change_is_seen_only_above_the_noise():
    quiet, loud = study(noise="5 %"), study(noise="100 %", timing_noise="5 ms")
    assert quiet.detectable
    assert not loud.detectable
    np.testing.assert_allclose(quiet.pp.signal_to_noise, 20 * loud.pp.signal_to_noise)
    nothing = study(BASE)
    assert (nothing.delay.m, nothing.nrms.m.max(), nothing.detectable) == (0, 0, False)


def test_the_overburden_sets_the_times_and_nothing_else():
    cover = sf.Material.from_velocities(vp=["2 km/s"], vs=["1 km/s"], density="2 g/cm**3")
    found = study(overburden=sf.Layers(tops=["0 m"], material=cover))
    assert found.pp.window[0].m == pytest.approx(2050 - 15, abs=2)
    assert_close(found.nrms, study().nrms, rtol=0.02)


def test_a_slanted_well_counts_vertical_thickness():
    survey = sf.Deviation(
        depth=["0 m", "3000 m"], inclination=["60 deg"] * 2, azimuth=["0 deg"] * 2
    )
    wells = (well.replace(deviation=survey) for well in (FLOODED, BASE))
    assert_close(study(*wells).delay, study().delay / 2)


def test_a_gap_is_bridged_and_flagged():
    holed = FLOODED.with_logs(FLOODED["VP"].keep(np.abs(DEPTH.m - 2100) > 5))
    found = study(holed)
    assert_close(found.delay, study().delay)
    assert codes(found) == {"few_data"}
    assert np.isnan(found.logs["IP_CHANGE"].at("2100 m").m)


def test_without_shear_there_is_still_a_delay():
    found = study(*(sf.Well("A", logs=[well["VP"], well["RHOB"]]) for well in (FLOODED, BASE)))
    assert_close(found.delay, study().delay)
    assert_close(found.nrms[0], study().nrms[0])
    assert found.ps is None
    assert codes(found) == {"assumed"}


def test_a_stretching_overburden_delays_by_one_plus_r_times_its_strain():
    found = study(monitor(overburden_strain=2e-4, r_factor=5))
    assert_close(found.delay, 6 * 2e-4 * Q(2 * 79.75 / 3200, "s"), rtol=2e-3)
    assert codes(found) == {"few_data"}
    whole = timelapse.stretch(BASE, strain=2e-4, window=("2000 m", "2079.5 m"))
    assert whole == monitor(overburden_strain=2e-4)


def test_a_sweep_repeats_single_studies_and_parts_the_two_causes():
    grid = {"saturation_changes": [0, 0.2, 0.4], "pressure_changes": Q([-5, 0, 5], "MPa")}
    found = timelapse.sweep(BASE, reservoir=RESERVOIR, **grid)
    one = study(monitor(saturation_change=0.4, pressure_change="5 MPa"))
    for name in ("p_impedance_change", "s_impedance_change", "vpvs_change", "delay", "ps_delay"):
        assert_close(getattr(found, name)[2, 2], getattr(one, name))
    assert found.p_impedance_change[2, 1] > 0 < found.vpvs_change[2, 1]
    assert found.p_impedance_change[0, 2] < 0 < found.vpvs_change[0, 2]
    assert found.separation.m > 45
    assert not found.flags
    rigid = rock.StressSensitivity(bulk_loss=0, shear_loss=0)
    alike = timelapse.sweep(BASE, reservoir=RESERVOIR.replace(sensitivity=rigid), **grid)
    assert codes(alike) == {"ambiguous"}


def test_a_study_and_its_reservoir_can_be_saved(tmp_path):
    for record in (study(), RESERVOIR.replace(net=BASE["VP"] < "3.1 km/s")):
        sf.io.save(record, tmp_path / "record.zip")
        assert sf.io.load(tmp_path / "record.zip") == record


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: monitor(saturation=0.5, saturation_change=0.1), "not both"),
        (lambda: monitor(saturation=75), "saturation is above 1"),
        (lambda: monitor(pressure_change="21 MPa"), "would fracture"),
        (lambda: monitor(pressure_change="-30 MPa"), "to zero or less"),
        (
            lambda: monitor(reservoir=RESERVOIR.replace(sensitivity=None), pressure_change="1 MPa"),
            "needs the reservoir's effective_pressure and sensitivity",
        ),
        (lambda: study(FLOODED.resample("1 m")), "sampled differently"),
        (lambda: study(noise=15), "noise is above 2"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises(InputError, match=message):
        call()
