import numpy as np
import pytest

import seisflow as sf
from seisflow import petro, rock

Q = sf.Quantity
DEPTH = Q(2000 + 0.5 * np.arange(200), "m")
WOBBLE = np.cos(DEPTH.m**2)
PHI = sf.Log("PHI", index=DEPTH, values=0.2 + 0.05 * np.sin(DEPTH.m) * np.cos(DEPTH.m / 7))
FLUIDS = rock.PoreFluids(temperature="60 degC", pressure="20 MPa", salinity=0.03, api=30)
ROCK = rock.RockModel("kuster_toksoz", parameters={"aspect_ratio": 0.4}).predict(
    porosity=PHI, fluid=FLUIDS.water()
)
WELL = ROCK.replace(shear=ROCK.shear * (1 + 0.02 * WOBBLE)).as_well(DEPTH)
RESERVOIR = sf.timelapse.Reservoir(
    window=("2040 m", "2060 m"),
    porosity=PHI,
    saturation=1,
    mineral=rock.mineral("quartz"),
    fluids=FLUIDS,
    effective_pressure="15 MPa",
    sensitivity=rock.StressSensitivity(),
)


def test_a_fit_shows_its_predictions_and_flags_on_scales_that_resist_a_spike():
    spiked = WELL.with_logs(WELL["VP"].with_values(WELL["VP"].values * (1 + 4 * (DEPTH.m == 2050))))
    ranking = rock.rank_models(spiked, models=["kuster_toksoz"], porosity=PHI, fluid=FLUIDS.water())
    vp, *_ = sf.plot.rock_fit(ranking.best)
    assert np.array_equal(vp.lines[1].get_xdata(), ranking.best.logs["VP_HELD_OUT"].values.m)
    assert vp.get_xlim()[1] < 6000
    assert "left out" in vp.figure.get_supxlabel()
    (bar,) = sf.plot.model_ranking(ranking).patches
    assert bar.get_width() == ranking.best.held_out["vp"].m


def test_the_law_is_drawn_through_its_plug():
    law, loads = rock.StressSensitivity(), Q([2.0, 5, 10, 20], "MPa")
    dry = rock.macbeth(ROCK[0], pressure=loads, reference="20 MPa", sensitivity=law)
    points, curve = sf.plot.stress_law(law, dry=dry, pressure=loads).lines[:2]
    np.testing.assert_allclose(np.interp(loads.m, *curve.get_data()), points.get_ydata(), rtol=1e-4)


def test_plugs_that_were_left_out_and_doubtful_shifts_look_so():
    values = np.where(DEPTH.m == 2050, 0.6, PHI.values.m + 0.005 * WOBBLE)
    core = PHI.with_values(values, name="CPOR")
    ax = sf.plot.core_fit(petro.calibrate_porosity(PHI, core=core))
    assert ax.collections[-1].get_offsets()[:, 1].tolist() == [0.6]
    plugs = core.with_values(Q(10 ** (10 * PHI.values.m + WOBBLE / 5), "millidarcy"))
    assert sf.plot.core_fit(petro.fit_permeability(plugs, porosity=PHI)).get_yscale() == "log"
    lost = petro.core_shift(core.with_values(WOBBLE), log=PHI)
    assert sf.plot.core_shift(lost).lines[0].get_linestyle() == "--"


def test_a_shear_check_draws_the_prediction():
    predicted = ROCK.as_well(DEPTH)["VS"]
    ax, _ = sf.plot.shear_check(petro.check_shear(WELL["VS"], predicted=predicted), vs=WELL["VS"])
    np.testing.assert_allclose(ax.lines[1].get_xdata(), predicted.values.m)


@pytest.mark.parametrize("names", [("VP", "VS", "RHOB"), ("VP", "RHOB")])
def test_a_study_has_a_panel_for_each_mode(names):
    later = sf.timelapse.monitor_well(WELL, reservoir=RESERVOIR, saturation=0.3)
    monitor, base = (sf.Well("A", logs=[well[name] for name in names]) for well in (later, WELL))
    wavelet = sf.signal.ricker("30 Hz", dt="2 ms")
    study = sf.timelapse.feasibility(monitor, base=base, wavelet=wavelet)
    row = sf.plot.feasibility(study)
    assert len(row) == 3 + len(names)
    assert row[2].lines[0].get_xdata()[-1] == pytest.approx(study.delay.m)
    assert np.array_equal(row[-1].lines[0].get_ydata(), study.pp.signal_to_noise)


def test_a_sweep_has_a_line_for_each_value():
    changes = {"saturation_changes": [-0.4, 0], "pressure_changes": Q([-3, 0, 3], "MPa")}
    ax = sf.plot.sweep(sf.timelapse.sweep(WELL, reservoir=RESERVOIR, **changes))
    names = [text.get_text() for text in ax.texts]
    assert names == ["Sw -0.4", "Sw +0", "-3 MPa", "+0 MPa", "+3 MPa"]
