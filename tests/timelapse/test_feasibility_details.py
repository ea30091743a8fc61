"""Feasibility on a block of uniform rock, where every number has a closed form."""

import numpy as np
import pytest

import seisflow as sf
from seisflow import timelapse

DEPTHS = np.arange(2000.0, 2200)
BED = (DEPTHS >= 2080) & (DEPTHS < 2120)
WAVELET = sf.signal.ricker("30 Hz", dt="2 ms")
BRINE = sf.Material(bulk="2.6 GPa", density="1030 kg/m**3")
OIL = sf.Material(bulk="0.9 GPa", density="750 kg/m**3")
GAS = sf.Material(bulk="0.05 GPa", density="150 kg/m**3")
QUARTZ = sf.rock.mineral("quartz")


def well(slower=0.0, where=BED):
    vp = np.where(BED, 3300.0, 3000) * (1 - slower * where)
    rock = sf.Material.from_velocities(
        vp=sf.Quantity(vp, "m/s"), vs="1700 m/s", density="2200 kg/m**3"
    )
    return rock.as_well(sf.Quantity(DEPTHS, "m"))


def reservoir(**changes):
    given = {"window": ("2080 m", "2119 m"), "porosity": 0.25, "saturation": 0.0}
    return timelapse.Reservoir(**given | {"mineral": QUARTZ, "fluids": (BRINE, OIL)} | changes)


def codes(found):
    return [flag.code for flag in found.flags]


def test_the_logs_of_a_study_hold_both_rocks_to_their_last_sample():
    logs = timelapse.feasibility(well(0.05), base=well(), wavelet=WAVELET).logs
    assert len(logs.index) == 200
    assert logs["VPVS"].values.m[[0, 100]] == pytest.approx([3000 / 1700, 3300 / 1700])
    assert logs["VPVS_MONITOR"].values.m[100] == pytest.approx(0.95 * 3300 / 1700)
    assert logs["IP_MONITOR"].values.m[100] == pytest.approx(0.95 * 3300 * 2200)


@pytest.mark.parametrize(("row", "runs_off"), [(0, True), (1, False), (198, False), (199, True)])
def test_only_a_change_at_the_very_end_runs_off_the_logs(row, runs_off):
    monitor = well(0.05, BED | (np.arange(200) == row))
    found = timelapse.feasibility(monitor, base=well(), wavelet=WAVELET)
    assert any("runs off" in flag for flag in found.flags) == runs_off


@pytest.mark.parametrize(("times", "close"), [(0.7, False), (0.9, True), (1.2, True), (1.4, False)])
def test_a_signal_within_a_quarter_of_the_noise_is_a_close_call(times, close):
    def study(**noise):
        return timelapse.feasibility(well(0.01), base=well(), wavelet=WAVELET, **noise)

    delay = 2 * 40 / 3300 * (1 / 0.99 - 1)
    assert ("ambiguous" in codes(study(noise=2.0, timing_noise=f"{delay / times} s"))) == close
    ratio = study(noise=0.1).pp.signal_to_noise.max()
    assert ("ambiguous" in codes(study(noise=0.1 * ratio / times, timing_noise="1 s"))) == close


def test_fluids_may_be_given_as_materials_and_free_gas_then_needs_its_own():
    pores = {"mineral": QUARTZ, "porosity": 0.25}
    dry = sf.rock.dry_frame(sf.Material.from_well(well())[100], fluid=OIL, **pores)
    for options, fractions in (({}, [0.6, 0.4, 0]), ({"gas_saturation": 0.1}, [0.6, 0.3, 0.1])):
        after = timelapse.monitor_well(
            well(), reservoir=reservoir(), saturation=0.6, gas=GAS if options else None, **options
        )
        fluid = sf.rock.wood([BRINE, OIL, GAS], fractions=fractions)
        expected = sf.rock.gassmann(dry, fluid=fluid, **pores).vp.m
        assert after["VP"].values.m[100] == pytest.approx(expected)
    with pytest.raises(sf.errors.InputError, match="needs the gas"):
        timelapse.monitor_well(well(), reservoir=reservoir(), gas_saturation=0.1)


@pytest.mark.parametrize("bad", [{"window": "AB"}, {"window": 5}, {"fluids": (BRINE,)}])
def test_a_reservoir_needs_two_ends_and_two_fluids(bad):
    with pytest.raises(sf.errors.InputError, match=next(iter(bad))):
        reservoir(**bad)


def test_stretching_slows_both_waves_alike_and_thins_the_rock():
    after = timelapse.stretch(well(), strain=0.002, r_factor=4)
    for name, factor in (("VP", 0.992 / 1.002), ("VS", 0.992 / 1.002), ("RHOB", 1 / 1.002)):
        np.testing.assert_allclose(after[name].values.m, factor * well()[name].values.m)


def test_no_pressure_makes_a_frame_stiffer_than_its_grains_allow():
    law = sf.rock.StressSensitivity(bulk_loss=0.9, shear_loss=0.1)
    soft = reservoir(effective_pressure="1 MPa", sensitivity=law)
    after = timelapse.monitor_well(well(), reservoir=soft, pressure_change="-40 MPa")
    rock = sf.Material.from_well(after)[100]
    dry = sf.rock.dry_frame(rock, mineral=QUARTZ, fluid=OIL, porosity=0.25)
    assert dry.bulk.m_as("GPa") == pytest.approx(0.75 * QUARTZ.bulk.m_as("GPa"))
