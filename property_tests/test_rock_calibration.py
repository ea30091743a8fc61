"""Every effective medium keeps to its bounds or warns; and the laws of production."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seisflow as sf
from seisflow import rock, timelapse
from seisflow.errors._warnings import held_warnings
from seisflow.testing import assert_close

Q = sf.Quantity


def decades(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent)


@st.composite
def solids(draw, softest=0.0):
    """Draw anything from bitumen to diamond, with any Poisson's ratio from -0.2 to nearly 0.5."""
    bulk = draw(decades(softest, 2.6))
    shear = bulk * draw(decades(-2.5, 0.4))
    return sf.Material(bulk=Q(bulk, "GPa"), shear=Q(shear, "GPa"), density="2600 kg/m**3")


FLUIDS = decades(-4, 0.7).map(lambda k: sf.Material(bulk=Q(k, "GPa"), density="800 kg/m**3"))
SHARES = st.one_of(st.sampled_from([0.0, 1.0]), st.integers(0, 1000).map(lambda n: n / 1000))


@st.composite
def inputs(draw):
    critical = draw(st.floats(0.01, 0.99))
    return {
        "mineral": draw(solids()),
        "other": draw(solids()),
        "fill": draw(st.one_of(st.none(), FLUIDS, solids())),
        "fluid": draw(FLUIDS),
        "porosity": draw(SHARES),
        "share": draw(SHARES),
        "ratios": [draw(decades(-4, 3)), draw(decades(-4, 3))],
        "pressure": Q(draw(decades(-1, 3)), "MPa"),
        "deposition": draw(st.sampled_from(["surface", "contacts"])),
        "pack": {
            "critical_porosity": critical,
            "coordination": draw(decades(0, 2)),
            "adhesion": draw(SHARES),
        },
    }


def pressed(model):
    def build(mineral, porosity, pressure, pack, **_):
        phi = pack["critical_porosity"] * (1 if model is rock.hertz_mindlin else porosity)
        extra = {} if model is rock.hertz_mindlin else {"porosity": phi}
        return model(mineral, pressure=pressure, **pack, **extra), [mineral, None], [1 - phi, phi]

    return build


def contact_cement(mineral, other, porosity, deposition, pack, **_):
    critical = pack["critical_porosity"]
    phi = critical * porosity
    found = rock.contact_cement(mineral, cement=other, porosity=phi, deposition=deposition, **pack)
    return found, [mineral, other, None], [1 - critical, critical - phi, phi]


def constant_cement(mineral, other, porosity, share, deposition, pack, **_):
    critical = pack["critical_porosity"]
    cement = 0.99 * share * critical
    phi = (critical - cement) * porosity
    found = rock.constant_cement(
        mineral, cement=other, porosity=phi, cement_fraction=cement, deposition=deposition, **pack
    )
    bound = cement * porosity
    return found, [mineral, other, None], [1 - phi - bound, bound, phi]


def included(model):
    def build(mineral, fill, porosity, ratios, **_):
        found = model(mineral, fill=fill, porosity=porosity, aspect_ratio=ratios[0])
        return found, [mineral, fill], [1 - porosity, porosity]

    return build


def mixed(model):
    def build(mineral, fill, porosity, ratios, **_):
        shapes = {"aspect_ratios": ratios} if model is rock.self_consistent else {}
        parts, fractions = [mineral, fill], [1 - porosity, porosity]
        return model(parts, fractions=fractions, **shapes), parts, fractions

    return build


def xu_white(mineral, other, fluid, porosity, share, ratios, **_):
    found = rock.xu_white(
        mineral,
        clay=other,
        clay_fraction=share,
        porosity=porosity,
        fluid=fluid,
        sand_aspect_ratio=ratios[0],
        clay_aspect_ratio=ratios[1],
    )
    solid = 1 - porosity
    return found, [mineral, other, fluid], [solid * (1 - share), solid * share, porosity]


def patchy(mineral, fluid, porosity, share, ratios, **_):
    dry = rock.differential_medium(mineral, porosity=porosity, aspect_ratio=ratios[0])
    found = rock.patchy(
        dry, mineral=mineral, fluids=[fluid, None], fractions=[share, 1 - share], porosity=porosity
    )
    return found, [mineral, fluid, None], [1 - porosity, porosity * share, porosity * (1 - share)]


MODELS = {
    **{f.__name__: pressed(f) for f in (rock.hertz_mindlin, rock.soft_sand, rock.stiff_sand)},
    **{f.__name__: included(f) for f in (rock.kuster_toksoz, rock.differential_medium)},
    "self_consistent": mixed(rock.self_consistent),
    **{f.__name__: f for f in (contact_cement, constant_cement, xu_white, patchy)},
}


@pytest.mark.parametrize("name", MODELS)
@given(inputs())
def test_an_effective_medium_lies_within_its_bounds_or_warns(name, drawn):
    with held_warnings() as heard:
        found, parts, fractions = MODELS[name](**drawn)
    if heard:
        return
    bounds = rock.hashin_shtrikman(parts, fractions=np.clip(fractions, 0, 1).tolist())
    lower, moduli, upper = (np.array(x.si()[:2]) for x in (bounds.lower, found, bounds.upper))
    slack = 1e-5 * max(part.p_modulus.m for part in parts if part is not None)
    assert (lower - slack <= moduli).all()
    assert (moduli <= upper + slack).all()


DEPTH = Q(2000 + np.arange(40.0), "m")
QUARTZ = rock.mineral("quartz")
PORE = rock.PoreFluids(temperature="80 degC", pressure="30 MPa", salinity=0.05, api=35)


def reservoir_and_well(water, porosity):
    fluid = rock.wood([PORE.water(), PORE.hydrocarbon()], fractions=[water, 1 - water])
    model = rock.RockModel("soft_sand", pressure="20 MPa", parameters={"adhesion": 0.5})
    reservoir = timelapse.Reservoir(
        window=("2010 m", "2030 m"),
        porosity=porosity,
        saturation=water,
        mineral=QUARTZ,
        fluids=PORE,
        effective_pressure="20 MPa",
        sensitivity=rock.StressSensitivity(),
    )
    return reservoir, model.predict(porosity=porosity, fluid=fluid).as_well(DEPTH)


@given(SHARES, SHARES, st.floats(0.1, 0.35), st.integers(-10, 10))
def test_production_can_be_undone_and_patches_are_never_the_softer(old, new, porosity, rise):
    reservoir, base = reservoir_and_well(old, porosity)
    change = {"saturation": new, "pressure_change": Q(rise, "MPa")}
    uniform, patches = (
        timelapse.monitor_well(base, reservoir=reservoir, mixing=mixing, **change)
        for mixing in ("uniform", "patchy")
    )
    assert (patches["VP"].values >= uniform["VP"].values * (1 - 1e-9)).all()
    produced = reservoir.replace(
        saturation=new,
        fluids=PORE.replace(pressure=Q(30 + rise, "MPa")),
        effective_pressure=Q(20 - rise, "MPa"),
    )
    back = timelapse.monitor_well(
        uniform, reservoir=produced, saturation=old, pressure_change=Q(-rise, "MPa")
    )
    assert_close(sf.Material.from_well(back), sf.Material.from_well(base), rtol=1e-8)
