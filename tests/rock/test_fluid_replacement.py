import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import DataWarning, InputError
from seisflow.testing import assert_close

POROSITY = np.array([0.2, 0.2, 0.25, 0.1, 0.0, 0.2])


@pytest.fixture
def logged(quartz):
    """Make a well, in feet and slowness, through one frame filled with a given fluid."""

    def make(fluid):
        frame = 1 - POROSITY / 0.4
        dry = sf.Material.from_si(37e9 * frame, 44e9 * frame, 2650 * (1 - POROSITY))
        rock = sf.rock.gassmann(dry, mineral=quartz, fluid=fluid, porosity=POROSITY)
        curves = {"DT": (1 / rock.vp).to("us/ft"), "VS": rock.vs.to("km/s")}
        curves |= {"RHOB": rock.density.to("g/cm**3"), "PHI": POROSITY}
        index = sf.Quantity(np.arange(6.0), "ft")
        logs = [sf.Log(name, index=index, values=values) for name, values in curves.items()]
        return sf.Well("W", logs=logs, tops={"Sand": "1 ft"})

    return make


def spoil(well, name, sample, factor):
    scale = np.where(np.arange(6) == sample, factor, 1)
    return well.with_logs(well[name].with_values(well[name].values * scale))


@pytest.mark.parametrize("from_density", [True, False])
def test_only_the_zone_changes(from_density, logged, quartz, water, methane):
    wet, gassy = logged(water), logged(methane)
    result = sf.rock.replace_fluid(
        wet,
        initial=water,
        final=methane,
        mineral=quartz,
        porosity=None if from_density else wet["PHI"],
        window=("Sand", "4 ft"),
    )
    assert_close(result.well.between("1 ft", "4 ft"), gassy.between("1 ft", "4 ft"))
    for name in wet:
        assert result.well[name].values.units == wet[name].values.units
        assert (result.well[name].values[[0, 5]] == wet[name].values[[0, 5]]).all()
    assert (result.replaced, result.unexplained, result.missing) == (4, 0, 0)
    assert_close(result.dry.bulk, sf.Quantity([np.nan, 18.5, 13.875, 27.75, 37, np.nan], "GPa"))


@pytest.mark.parametrize("on_failure", ["gap", "keep"])
def test_failures_are_counted(on_failure, logged, quartz, water):
    well = spoil(spoil(logged(water), "DT", 1, 0.6), "VS", 2, np.nan)
    with pytest.warns(DataWarning, match="6 samples.* explain 1 and 1 lack") as caught:
        result = sf.rock.replace_fluid(
            well, initial=water, final=None, mineral=quartz, on_failure=on_failure
        )
    assert len(caught) == 1
    assert (result.replaced, result.unexplained, result.missing) == (4, 1, 1)
    assert_close(result.flags, np.array([0, 1, np.nan, 0, 0, 0]))
    expected = well["DT"].values[1:3] * (1 if on_failure == "keep" else np.nan)
    assert_close(result.well["DT"].values[1:3], expected)
    assert_close(result.well["DT"].values[3:], logged(None)["DT"].values[3:])


def test_rock_heavier_than_its_mineral_is_unexplained(logged, quartz, water):
    with pytest.warns(DataWarning, match="explain 1 and 0"):
        sf.rock.replace_fluid(
            spoil(logged(water), "RHOB", 3, 1.1), initial=water, final=None, mineral=quartz
        )


def test_bad_zones(logged, quartz, water):
    fluids = {"initial": water, "final": None, "mineral": quartz}
    gappy = spoil(logged(water), "VS", 0, np.nan)
    assert sf.rock.replace_fluid(gappy, **fluids).replaced == 5
    for arguments, message in [
        ({"window": ("0 ft", "0.5 ft")}, "no sample there"),
        ({"window": "Sand"}, "a top and a base"),
        ({"porosity": [0.1, 0.2]}, "well's 6 samples"),
        ({"porosity": gappy["PHI"].between("1 ft", "3 ft")}, "sampled differently"),
        ({"on_failure": "skip"}, "on_failure"),
    ]:
        with pytest.raises(InputError, match=message):
            sf.rock.replace_fluid(gappy, **fluids, **arguments)


def test_brine_into_gas_and_back_in_the_sands_of_torosa_1(field_data, quartz, clay):
    well = sf.io.read_las(field_data("poseidon/torosa1/Torosa1Decim.LAS"))
    conditions = {"temperature": "140 degC", "pressure": "43 MPa"}
    brine = sf.rock.brine(**conditions, salinity="20000 ppm")
    gas = sf.rock.gas(**conditions, gravity=0.7)
    shale = np.clip((well["GR"].values.magnitude - 20) / 130, 0, 1)
    grains = sf.rock.hill([quartz, clay], fractions=[1 - shale, shale])
    zone = {"mineral": grains, "window": ("4240 m", "4440 m")}
    with pytest.warns(DataWarning, match="401 samples") as caught:
        gassy = sf.rock.replace_fluid(well, initial=brine, final=gas, **zone)
    with pytest.warns(DataWarning, match="cannot explain 0 and"):
        back = sf.rock.replace_fluid(gassy.well, initial=gas, final=brine, **zone)

    # Gassmann's relation can explain just the rock between a suspension and its mineral.
    bulk, shear, density = sf.Material.from_well(well).si()
    grain_bulk, _, grain_density = grains.si()
    porosity = (grain_density - density) / (grain_density - brine.density.magnitude)
    suspension = 1 / ((1 - porosity) / grain_bulk + porosity / brine.bulk.magnitude)
    inside = np.abs(well.index.m_as("m") - 4340) <= 100
    explained = inside & (porosity > 0) & (suspension < bulk) & (bulk < grain_bulk)
    # Of those, some would have a negative Poisson's ratio with gas.
    wet, light, logged = (k / (grain_bulk - k) for k in (brine.bulk.m, gas.bulk.m, bulk))
    ratio = logged + (light - wet) / porosity
    auxetic = explained & (grain_bulk * ratio / (1 + ratio) < 2 / 3 * shear)
    assert f"gives {auxetic.sum()} of the zone's 401 samples a negative" in str(caught[1].message)
    unexplained = inside & np.isfinite(bulk) & ~explained
    assert (gassy.replaced, gassy.unexplained) == (explained.sum(), unexplained.sum())
    assert (gassy.replaced, gassy.unexplained, gassy.missing) == (167, 173, 61)
    assert f"cannot explain {gassy.unexplained} " in str(caught[0].message)
    assert ((gassy.flags.values.magnitude == 1) == (unexplained | auxetic)).all()
    for name in ("BATC", "DTS", "RHOZ"):
        returned, logged = (w[name].values[explained | ~inside] for w in (back.well, well))
        assert_close(returned, logged, rtol=1e-12)
    wet, dry = (sf.Material.from_well(w)[explained] for w in (well, gassy.well))
    assert (dry.vpvs < wet.vpvs).all()
    assert (dry.vs > wet.vs).all()
