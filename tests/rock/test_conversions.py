import itertools

import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import DataWarning, InputError, NotFoundError
from seisflow.testing import assert_close

SOLID = sf.Material(bulk="40 GPa", shear="30 GPa", density="2000 kg/m**3")
CONSTANTS = {"bulk": "40 GPa", "shear": "30 GPa", "lame": "20 GPa", "p_modulus": "80 GPa"}
CONSTANTS |= {"young": "72 GPa", "poisson": 0.2}


def test_a_material_gives_every_constant(water):
    others = {"vpvs": (8 / 3) ** 0.5, "p_impedance": f"{1.6e14**0.5} kg/m**2/s"}
    for name, value in (CONSTANTS | others | {"s_impedance": f"{6e13**0.5} kg/m**2/s"}).items():
        assert_close(getattr(SOLID, name), value)
    assert (water.poisson, water.young.magnitude, water.vpvs) == (0.5, 0, np.inf)


@pytest.mark.parametrize("pair", list(itertools.combinations(CONSTANTS, 2)), ids="-".join)
def test_any_two_constants_give_the_material(pair):
    given = {name: CONSTANTS[name] for name in pair}
    assert_close(sf.rock.from_moduli(**given, density="2 g/cm**3"), SOLID)


def test_constants_that_fit_no_material():
    with pytest.raises(InputError, match=r"exactly two .* not bulk"):
        sf.rock.from_moduli(bulk="1 GPa", density="2 g/cm**3")
    young = sf.Quantity([72, 100, np.nan, 72], "GPa")
    with pytest.warns(DataWarning, match="shear and young .* 1 of 3"):
        found = sf.rock.from_moduli(shear="30 GPa", young=young, density="2 g/cm**3")
    assert_close(found.bulk, sf.Quantity([40, np.nan, np.nan, 40], "GPa"))


def test_impedances_both_ways():
    p, s = (sf.rock.impedance(v, density=SOLID.density) for v in (SOLID.vp, SOLID.vs))
    assert_close(p, SOLID.p_impedance)
    assert_close(sf.rock.from_impedances(p_impedance=p, s_impedance=s, density="2 g/cm**3"), SOLID)


def test_poissons_ratio_of_a_log():
    vpvs = sf.Log("R", index=["0 m", "1 m", "2 m"], values=[2**0.5, 3**0.5, np.inf])
    poisson = sf.rock.poisson_from_vpvs(vpvs)
    assert_close(poisson, np.array([0, 0.25, 0.5]))
    assert_close(sf.rock.vpvs_from_poisson(poisson), vpvs.values)
    with pytest.raises(InputError, match="vpvs is below"):
        sf.rock.poisson_from_vpvs(0.5)
    with pytest.raises(InputError, match="poisson is above"):
        sf.rock.vpvs_from_poisson(0.6)


@pytest.mark.parametrize(
    ("name", "vp", "vs"),
    [
        ("Quartz", 6.01, 4.07),
        ("feldspar", 4.68, 2.39),
        ("plagioclase", 6.39, 3.68),
        ("clay", 3.81, 1.88),
        ("muscovite", 6.46, 3.84),
        ("calcite", 6.64, 3.44),
        ("dolomite", 7.34, 3.96),
        ("siderite", 6.96, 3.59),
        ("anhydrite", 5.64, 3.13),
        ("halite", 4.55, 2.63),
        ("sylvite", 3.88, 2.18),
        ("pyrite", 8.10, 5.18),
        ("kerogen", 2.24, 1.45),
    ],
)
def test_minerals_have_their_known_velocities(name, vp, vs):
    found = sf.rock.mineral(name)
    assert_close([found.vp, found.vs], [f"{vp} km/s", f"{vs} km/s"], atol="12 m/s")
    assert "(" in sf.rock.mineral_sources()[name.lower()]


def test_an_unknown_mineral_gets_a_suggestion():
    with pytest.raises(NotFoundError, match="Did you mean 'quartz'"):
        sf.rock.mineral("quarz")
