"""The choices that the recipe makes for a whole well, on wells small enough to work by hand."""

import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import DataWarning, InputError, NotFoundError, ValidityWarning
from seisflow.recipes._log_analysis import _fluids as fluids
from seisflow.recipes._log_analysis import _rock as rock
from seisflow.records import HeaderItem
from seisflow.testing import assert_close

Q = sf.Quantity
nan = np.nan
UNITS = {"RHOB": "g/cm**3", "DT": "us/m", "SP": "mV", "TFORM": "degC", "CALI": "in"}
UNITS |= dict.fromkeys(("RT", "RXO", "RW"), "ohm*m")
DEFAULTS = {"shale_porosities": None, "matrix_density": None}
LINES = {"gamma_ray_lines": None, "sp_lines": None}
ARCHIE = {"a": 1, "m": 2}


@pytest.fixture
def well(log):
    """Make a well with its curves chosen. Single values are repeated, and results may be given."""

    def make(header=(), **curves):
        columns = np.broadcast_arrays(*curves.values())
        logs = [log(n, v, UNITS.get(n, "")) for n, v in zip(curves, columns, strict=True)]
        results = [each for each in logs if each.name in rock._RESULTS.split()]
        raw = [each for each in logs if each.name not in rock._RESULTS.split()]
        items = [HeaderItem("Parameter", *item) for item in header]
        return rock.choose_curves(sf.Well("A", logs=raw, header=items)).with_logs(*results)

    return make


def raymer(porosity):
    porosity = np.array(porosity)
    return 1 / ((1 - porosity) ** 2 / 182 + porosity / 620)


def test_rival_curves_and_old_results_are_reported(log):
    rivals = [log(name, [v, v + 1], "g/cm**3") for name, v in (("RHOB:1", 1), ("RHOB:2", 1.7))]
    with pytest.warns(DataWarning, match="Several curves .* RHOB:1 was used"):
        assert rock.choose_curves(sf.Well("A", logs=rivals)).roles["density"] == "RHOB:1"
    own = sf.Well("A", logs=[log("PHIT", [0.1]), log("PHIT_OLD", [0.2])], roles={"neutron": "PHIT"})
    with pytest.warns(DataWarning, match="PHIT is kept as PHIT_OLD_OLD"):
        assert rock.choose_curves(own).curve("neutron").values.m == [0.1]
    with pytest.raises(InputError, match="must be a Well"):
        rock.choose_curves("well.las")


def test_bad_hole_is_unknown_without_a_caliper(well):
    for curves, flags in (({"GR": [1, 2]}, [nan, nan]), ({"CALI": [9, nan, 12]}, [0, nan, 1])):
        flagged = rock.flag_bad_hole(well(**curves), bit_size="8.5 in")
        assert_close(flagged["BADHOLE"].values, flags)


def test_lines_are_percentiles_where_density_was_logged(well):
    gamma, density = np.r_[5, np.linspace(20, 120, 21)], [nan] + [2.4] * 21
    curves = well(GR=gamma, RHOB=density, SP=-gamma, BADHOLE=0)
    shale = rock.add_shale_volume(curves, **LINES, **DEFAULTS)["VSH"]
    assert_close(shale.values, np.clip((gamma - 25) / 90, 0, 1))
    assert shale.description == "Shale volume from GR 25.0 to 115.0"


def test_the_sp_stands_in_for_a_gamma_ray(well):
    curves = well(SP=[-80, -30, 20, nan], RHOB=[nan, nan, nan, 2.4], GR=nan, BADHOLE=0)
    shale = rock.add_shale_volume(curves, **LINES, **DEFAULTS)["VSH"]
    assert_close(shale.values, [0, 0.5, 1, nan])
    assert "-75.0 m" in shale.description


def test_neutron_and_density_alone_give_shale_only_when_told_how(well):
    curves = well(NPHI=[0.3, nan], DPHI=0.2, BADHOLE=0)
    given = DEFAULTS | {"shale_porosities": (0.45, 0.2)}
    assert_close(rock.add_shale_volume(curves, **LINES, **given)["VSH"].values, [0.4, nan])
    for lacking, options in ((curves, DEFAULTS), (well(NPHI=[0.3], BADHOLE=0), given)):
        with pytest.raises(NotFoundError, match="no gamma ray or SP to give shale volume"):
            rock.add_shale_volume(lacking, **LINES, **options)


@pytest.mark.parametrize(
    ("label", "given", "matrix"),
    [("", None, 2.71), ("Sandstone", None, 2.65), ("DOL", None, 2.87), ("", "2.8 g/cm**3", 2.8)],
)
def test_density_porosity_is_on_the_scale_of_the_neutron(well, label, given, matrix):
    curves = well(NPHI=[0.4, nan], RHOB=2.3, VSH=0, BADHOLE=0)
    curves = curves.with_logs(curves["NPHI"].replace(description=label))
    total = rock.add_porosity(curves, shale_porosities=None, matrix_density=given)["PHIT"]
    alone = 0.5 / 1.8 if given else 0.35 / 1.65
    assert_close(total.values, [(0.4 + (matrix - 2.3) / (matrix - 1)) / 2, alone])


def test_shale_is_read_in_the_shaliest_tenth(well):
    shale = np.linspace(0, 1, 21)
    assert rock.in_shale(np.append(100 * shale, nan), np.append(shale, 1)) == pytest.approx(95)
    curves = well(NPHI=[0.3, 0.4, 0.1], DPHI=[0.22, 0.1, 0.3], VSH=[0.2, 1, 0], BADHOLE=0)
    found = rock.add_porosity(curves, **DEFAULTS)
    assert_close(found["PHIE"].values, [0.21, 0, 0.05**0.5])
    assert_close(found["PHIT"].values, [0.26, 0.25, 0.05**0.5])
    assert_close(found["CBW"].values, [0.05, 0.25, 0])


def test_density_alone_stays_within_what_the_shale_leaves(well):
    curves = well(DPHI=[0.3, 0.1, -0.05, 0.45], VSH=[0.5, 1, 0, 0.8], BADHOLE=0)
    found = rock.add_porosity(curves, **DEFAULTS)
    assert_close(found["PHIT"].values, [0.3, 0.1, 0, 0.45])
    assert_close(found["PHIE"].values, [0.25, 0, 0, 0.2])
    found = rock.add_porosity(curves, shale_porosities=(0.4, 0.2), matrix_density=None)
    assert_close(found["PHIE"].values[0], 0.2)


def test_the_sonic_serves_in_bad_hole_or_without_a_density(well):
    curves = {"DT": raymer([0.2, 0.2, 0.2, 0.15]), "VSH": [0, 0.4, 0, 1]}
    found = rock.add_porosity(
        well(**curves, DPHI=[0.3, 0.3, nan, 0.1], BADHOLE=[0, 1, 0, 0]), **DEFAULTS
    )
    assert_close(found["PHIE"].values, [0.3, 0.14, nan, 0])
    found = rock.add_porosity(well(**curves, BADHOLE=nan), **DEFAULTS)
    assert_close(found["PHIT"].values, [0.2, 0.2, 0.2, 0.15])


def test_only_sonic_porosities_that_are_used_can_be_out_of_range(well):
    curves = well(DT=raymer(0.4), DPHI=0.3, VSH=[0, 0, 0, nan], BADHOLE=[0, 1, 1, 1])
    with pytest.warns(ValidityWarning, match="Raymer.* 2 of 2 samples"):
        rock.add_porosity(curves, **DEFAULTS)


def test_porosity_that_is_missing_or_too_high_is_reported(well):
    with pytest.warns(DataWarning, match="exceeds 0.5 in 1 samples"):
        rock.add_porosity(well(DPHI=[0.49, 0.51], VSH=0, BADHOLE=0), **DEFAULTS)
    with pytest.raises(NotFoundError, match="no density or sonic"):
        rock.add_porosity(well(NPHI=[0.2], VSH=0, BADHOLE=0), **DEFAULTS)


def test_temperature_rises_with_depth(log):
    deep = sf.Well("A", logs=[log("GR", [1, 1], top=1000.0, step=1000.0)])
    found = fluids.add_temperature(deep, surface="50 degF", gradient="25 K/km")
    assert_close(found["TFORM"].values, Q([35, 60], "degC"))


def water(well, given=None, measured_at=None, water_zone=None):
    return fluids.add_water_resistivity(
        well, given=given, measured_at=measured_at, water_zone=water_zone, **ARCHIE
    )


def test_rw_follows_the_temperature(well):
    """By Arps, resistivity halves from 25 to 71.5 °C."""
    curves = well(RT=[9, 2.5], PHIT=0.2, TFORM=[25, 71.5])
    assert_close(water(curves, "0.2 ohm*m")["RW"].values, Q([0.2, 0.2], "ohm*m"))
    for found in (
        water(curves, "0.2 ohm*m", "25 degC"),
        water(curves, water_zone=("0.5 m", "1 m")),
    ):
        assert_close(found["RW"].values, Q([0.2, 0.1], "ohm*m"))
    with pytest.raises(InputError, match="water_resistivity or water_zone, not both"):
        water(curves, "0.2 ohm*m", water_zone=("0 m", "1 m"))
    with pytest.raises(InputError, match="water_temperature is that of water_resistivity"):
        water(curves, measured_at="25 degC")


def test_a_guess_at_rw_uses_only_clean_porous_rock_in_good_hole(well):
    curves = well(
        RT=[2.5, 27.5, 0.1, 0.1, 0.1, nan],
        PHIT=0.2,
        VSH=[0.3, 0, 0.31, 0, 0, 0],
        PHIE=[0.06, 0.2, 0.2, 0.059, 0.2, 0.2],
        BADHOLE=[0, nan, 0, 0, 1, 0],
        TFORM=71.5,
    )
    with pytest.warns(DataWarning, match="guessed as 0.4 Ω·m at 25 °C.* pay are guesses too"):
        assert_close(water(curves)["RW"].values[0], "0.2 ohm*m")
    with pytest.warns(DataWarning, match="no clean, porous rock"):
        assert "RW" not in water(curves.between("2 m", "5 m"))


def saturation(well, **options):
    names = ("shale_resistivity", "filtrate_resistivity", "measured_at")
    return fluids.add_saturation(
        well, **dict.fromkeys(names) | {"method": "archie", "n": 2} | ARCHIE | options
    )


def test_simandoux_takes_effective_porosity_and_reads_the_shale(well):
    curves = well(RT=[1 / (0.2 + 0.05), 2], RW=0.05, PHIE=[0.2, 0], PHIT=0.3, VSH=[0.2, 1])
    assert_close(saturation(curves, method="simandoux")["SW"].values, [0.5, 1])
    found = saturation(curves, method="simandoux", shale_resistivity="0.25 ohm*m")
    assert_close(found["SW"].values[0], 0.25)


FLUSHED = {"RT": 20, "RXO": [20], "RW": 0.05, "PHIT": 0.2, "TFORM": 71.5}
RMF = ("RMF", "0.4", "OHMM")


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ([RMF, ("RMFT", "77", "DEGF")], {}),
        ([RMF, ("MFT", "77", "F")], {}),
        ([("RMFS", "0.4", "OHM-M"), ("MFST", "25", "C")], {}),
        ([RMF, ("RMFT", "99", "DEGC")], {"measured_at": "25 degC"}),
        ([RMF, ("RMFT", "99", "DEGC")], {"filtrate_resistivity": "0.2 ohm*m"}),
    ],
)
def test_rmf_comes_from_the_header_unless_it_is_given(well, header, options):
    assert_close(saturation(well(header, **FLUSHED), **options)["SXO"].values, [0.5])


def test_rmf_without_a_temperature_or_a_flushed_log_is_not_used(well):
    with pytest.warns(DataWarning, match="Rmf of 0.4 .* no temperature.*filtrate_temperature"):
        assert "SXO" not in saturation(well([RMF, ("RMFT", "-999.25", "DEGF")], **FLUSHED))
    assert "SXO" not in saturation(well([RMF], **FLUSHED | {"RXO": [nan]}))
    assert "SXO" not in saturation(well([("RMFT", "25", "")], **FLUSHED))
