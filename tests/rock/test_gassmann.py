import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import DataWarning, InputError, ValidityWarning
from seisflow.testing import assert_close

DRY = sf.Material(bulk="12 GPa", shear="11 GPa", density="2120 kg/m**3")


def test_a_long_batch_obeys_the_symmetric_form_of_the_relation(quartz, water):
    rng = np.random.default_rng(0)
    frame, porosity = rng.uniform(1, 20, (2, 260_000)), rng.uniform(0.05, 0.4, 260_000)
    dry = DRY.replace(bulk=sf.Quantity(frame, "GPa"))
    wet = sf.rock.gassmann(dry, mineral=quartz, fluid=water, porosity=porosity)
    bulk = wet.bulk.m_as("GPa")
    assert_close(bulk / (37 - bulk), frame / (37 - frame) + 2.25 / (porosity * (37 - 2.25)))
    assert_close(wet.density[1], sf.Quantity(2120 + 1000 * porosity, "kg/m**3"))
    with pytest.raises(ValueError, match="WRITEABLE"):
        wet.bulk.magnitude.flags.writeable = True


def test_edges_and_gaps(quartz, water):
    assert sf.rock.gassmann(DRY, mineral=quartz, fluid=None, porosity=0.2) == DRY
    assert sf.rock.gassmann(quartz, mineral=quartz, fluid=water, porosity=0) == quartz
    assert sf.rock.dry_frame(DRY, mineral=quartz, fluid=water, porosity=0) == DRY
    assert sf.rock.gassmann(DRY, mineral=quartz, fluid=water, porosity=[]).shape == (0,)
    log = sf.Log("PHI", index=["0 m", "1 m", "2 m"], values=sf.Quantity([0, np.nan, 20], "%"))
    wet = sf.rock.gassmann(DRY, mineral=quartz, fluid=water, porosity=log)
    assert_close(wet.bulk, sf.Quantity([12, np.nan, 16.4871], "GPa"), rtol=1e-5)


@pytest.mark.parametrize("saturate", [sf.rock.gassmann, sf.rock.brown_korringa])
def test_frames_that_are_too_stiff(saturate, quartz, water):
    dry = DRY.replace(bulk=sf.Quantity([12, 40, 29.6], "GPa"))
    with pytest.warns(DataWarning, match="too stiff .* 1 of 3"):
        wet = saturate(dry, mineral=quartz, fluid=water, porosity=0.2)
    assert [np.isnan(wet[n].si()[0]).any() for n in range(3)] == [False, True, False]
    with pytest.raises(InputError, match="swapped"):
        saturate(quartz, mineral=DRY, fluid=water, porosity=0.2)
    with pytest.warns(ValidityWarning, match="Voigt bound"):
        saturate(dry[2], mineral=quartz, fluid=water, porosity=0.21)
    with pytest.warns(ValidityWarning, match="shear modulus"):
        saturate(DRY, mineral=quartz, fluid=water.replace(shear="1 GPa"), porosity=0.2)


def test_bad_arguments(quartz, water):
    with pytest.raises(InputError, match="porosity is above 1"):
        sf.rock.gassmann(DRY, mineral=quartz, fluid=water, porosity=25)
    with pytest.raises(InputError, match="modulus of zero"):
        sf.rock.gassmann(DRY, mineral=quartz.replace(bulk="0 Pa"), fluid=water, porosity=0.2)
    with pytest.raises(InputError, match="shapes disagree"):
        sf.rock.gassmann(
            DRY.replace(bulk=["1 GPa"] * 2), mineral=quartz, fluid=water, porosity=[0.1] * 3
        )


def test_rock_outside_the_bounds_has_no_frame(quartz, water):
    suspension = 1 / (0.8 / 37 + 0.2 / 2.25)
    bulk = [suspension, 37, 16.4871, 20, suspension - 0.01, 37.01, 1, np.nan]
    wet = DRY.replace(bulk=sf.Quantity(bulk, "GPa"))
    with pytest.warns(DataWarning, match="No dry frame .* 3 of 7"):
        dry = sf.rock.dry_frame(wet, mineral=quartz, fluid=water, porosity=0.2)
    assert_close(dry.bulk[:3], sf.Quantity([0, 37, 12], "GPa"), rtol=1e-5)
    assert np.isnan(dry.bulk.magnitude[4:]).all()
    with pytest.raises(InputError, match="heavier than its fluid"):
        sf.rock.dry_frame(
            DRY.replace(density="0.1 g/cc"), mineral=quartz, fluid=water, porosity=0.2
        )


def test_patches_average_the_p_modulus_harmonically(quartz, water, methane):
    rock = {"mineral": quartz, "porosity": np.array([[0.2], [0.25]])}
    share = np.array([0, 0.9, 1])
    found = sf.rock.patchy(DRY, fluids=[water, methane], fractions=[share, 1 - share], **rock)
    wet, gassy = (sf.rock.gassmann(DRY, fluid=fluid, **rock) for fluid in (water, methane))
    assert_close(found.p_modulus, 1 / (share / wet.p_modulus + (1 - share) / gassy.p_modulus))
    mixed = sf.rock.wood([water, methane], fractions=[share, 1 - share])
    uniform = sf.rock.gassmann(DRY, fluid=mixed, **rock)
    assert_close(found.density, uniform.density)
    assert (found.vp[:, 1] > 1.04 * uniform.vp[:, 1]).all()


def test_brown_korringa_obeys_its_compliance_form_with_an_anisotropic_mineral(water):
    grain = sf.rock.from_thomsen(
        vp0="5 km/s", vs0="3 km/s", density="2.7 g/cc", epsilon=0.2, delta=0.1, gamma=0.15
    )
    cracks = sf.rock.Fractures(
        normal_weakness=0.5, tangential_weakness=0.3, azimuth="20 deg", inclination="60 deg"
    )
    dry = sf.rock.linear_slip(grain, fractures=cracks)
    wet = sf.rock.brown_korringa(dry, mineral=grain, fluid=water, porosity=0.03)
    s_grain, s_dry, s_wet = (sf.rock.compliance(t).m_as("1/GPa") for t in (grain, dry, wet))
    excess = (s_dry - s_grain)[:3].sum(axis=0)
    storage = excess[:3].sum() + 0.03 * (1 / 2.25 - s_grain[:3, :3].sum())
    assert_close(s_wet, s_dry - np.outer(excess, excess) / storage)
    assert_close(wet.density, "2730 kg/m**3")
