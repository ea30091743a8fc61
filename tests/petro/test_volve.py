"""The figures that the manual gives for Volve 15/9-19 A."""

import re
from pathlib import Path

import numpy as np
import pytest

import seisflow as sf
from seisflow import petro

pytestmark = pytest.mark.filterwarnings("ignore::seisflow.errors.DataWarning")
GUIDE = Path(__file__).parents[2] / "docs" / "guides" / "calibration-and-feasibility.md"


@pytest.fixture
def study(field_data, tmp_path):
    """Run the guide's study, and give its variables."""
    (script,) = re.findall(r"^```py\n(.*?)^```", GUIDE.read_text("utf-8"), re.M | re.S)
    assert len(script.splitlines()) <= 25
    script = script.replace('"volve/', f'"{field_data("volve").as_posix()}/')
    namespace = {}
    exec(script.replace("feasibility.png", (tmp_path / "study.png").as_posix()), namespace)
    return namespace


@pytest.mark.filterwarnings("ignore:The rock is softer than .* in 4 of 4101 samples")
def test_the_feasibility_study_and_shear_in_the_oil_leg(study):
    found, well, reservoir = study["study"], study["well"], study["reservoir"]
    depth = well.vertical_depth().m_as("m")
    p, s = (
        np.trapezoid(
            np.nan_to_num((study["monitor"][name] - well[name]).values.m_as("ms/m")), depth
        )
        for name in ("DT", "DTS")
    )
    assert (found.delay.m, found.ps_delay.m) == pytest.approx((2 * p, p + s), abs=1e-6)
    figures = found.p_impedance_change.m, found.vpvs_change.m, found.ps_delay.m
    assert figures == pytest.approx((1.4, 2.3, 1.0), abs=0.05)
    assert found.nrms.m[[0, -1]].round().tolist() == [8, 17]
    assert [flag.code for flag in found.flags] == ["ambiguous"]

    fluids, water = reservoir.fluids, reservoir.saturation
    shares = {"sandstone": 1 - study["shale"], "shale": study["shale"]}
    through_brine = petro.predict_vs(
        well["DT"],
        density=well["RHOB"],
        porosity=well["PHIT"],
        fluid=sf.rock.wood([fluids.water(), fluids.hydrocarbon()], fractions=[water, 1 - water]),
        water=fluids.water(),
        mineral=reservoir.mineral,
        fractions=shares,
    )
    plain, leg = petro.mixed_lithology_vs(well["DT"], fractions=shares), ("3820 m", "3920 m")
    biases = [
        petro.check_shear(well["DTS"].between(*leg), predicted=vs.between(*leg)).bias.value.m
        for vs in (plain, through_brine)
    ]
    assert biases == [pytest.approx(6.8, abs=0.05), pytest.approx(0, abs=0.5)]


def test_the_core_is_shifted_as_the_operator_did_and_improves_the_porosity(field_data):
    well = sf.io.read_logs(field_data("volve/15_9-19A_logs.csv"))
    core, drilled = (
        sf.io.read_logs(
            field_data("volve/15_9-19A_core.csv"),
            index=index,
            units={index: "m", "CPOR": "%", "CKHG": "mD"},
        )
        for index in ("DEPTH", "OrigDepth")
    )
    shift = petro.core_shift(drilled["CPOR"], log=well["RHOB"], by=drilled["CORE_NO"])
    moved = core.index.m - core["OrigDepth"].values.m
    for number, found in shift.shifts.items():
        theirs = moved[core["CORE_NO"].values.m == int(number)].mean()
        assert abs(found.value.m - theirs) < min(0.3, 2.5 * found.error.m)
    porosity = sf.recipes.log_analysis()(well).well["PHIT"]
    ours, operators, shifted = (
        petro.calibrate_porosity(log, core=plugs["CPOR"])
        for log, plugs in ((porosity, core), (well["PHIT"], core), (porosity, shift.apply(drilled)))
    )
    errors = ours.uncalibrated, operators.uncalibrated, ours.held_out, shifted.held_out
    assert errors == pytest.approx((0.046, 0.045, 0.044, 0.042), abs=6e-4)
    trend = petro.fit_permeability(core["CKHG"], porosity=core["CPOR"])
    assert 10**trend.held_out == pytest.approx(5.5, abs=0.05)
