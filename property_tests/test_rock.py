"""Laws of effective media, fluid substitution and elastic tensors."""

import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import seisflow as sf
from seisflow.testing import assert_close, laws, strategies

FILLS = st.one_of(strategies.minerals(), strategies.fluids(), st.none())
POROSITIES = st.integers(1, 60).map(lambda percent: percent / 100)
ASPECT_RATIOS = st.floats(-4, 2).map(lambda exponent: 10**exponent)
AZIMUTHS = strategies.quantities("0 deg", "360 deg")
VOIGT = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])


@st.composite
def mixtures(draw):
    materials = draw(st.lists(FILLS, min_size=1, max_size=5))
    return {"materials": materials, "fractions": draw(strategies.fractions(len(materials)))}


@st.composite
def porous_rocks(draw):
    mineral, porosity = draw(strategies.minerals()), draw(POROSITIES)
    solid = 1 - porosity
    frame = solid * draw(st.floats(0, 1))
    bulk, shear, density = mineral.si()
    dry = sf.Material.from_si(bulk * frame, shear * frame, density * solid)
    return dry, {"mineral": mineral, "fluid": draw(strategies.fluids()), "porosity": porosity}


def assert_rising(*materials, rtol=1e-12):
    for softer, stiffer in itertools.pairwise(materials):
        slack = rtol * materials[-1].p_modulus.magnitude
        assert (np.subtract(softer.si(), stiffer.si())[:2] <= slack).all(), (softer, stiffer)


@given(mixtures(), st.data())
def test_bounds_nest_in_any_order_of_phases(mixture, data):
    bounds = sf.rock.hashin_shtrikman(**mixture)
    assert_rising(sf.rock.reuss(**mixture), bounds.lower, bounds.upper, sf.rock.voigt(**mixture))
    order = data.draw(st.permutations(range(len(mixture["materials"]))))
    shuffled = {name: [items[n] for n in order] for name, items in mixture.items()}
    assert_close(sf.rock.hashin_shtrikman(**shuffled), bounds)


@given(strategies.minerals(), st.floats(0, 1), st.floats(0, 1), POROSITIES)
def test_kuster_toksoz_spheres_lie_on_the_bound(stiff, bulk_share, shear_share, porosity):
    soft = stiff.replace(
        bulk=stiff.bulk * round(bulk_share, 3), shear=stiff.shear * round(shear_share, 3)
    )
    bounds = sf.rock.hashin_shtrikman([stiff, soft], fractions=[1 - porosity, porosity])
    pores = sf.rock.kuster_toksoz(stiff, fill=soft, porosity=porosity, shape="sphere")
    assert_close(pores, bounds.upper)
    if soft.bulk.magnitude and soft.shear.magnitude:
        grains = sf.rock.kuster_toksoz(soft, fill=stiff, porosity=1 - porosity, aspect_ratio=1)
        assert_close(grains, bounds.lower)


@given(mixtures(), st.lists(ASPECT_RATIOS, min_size=5, max_size=5))
def test_the_self_consistent_medium_lies_within_the_bounds(mixture, ratios):
    found = sf.rock.self_consistent(**mixture, aspect_ratios=ratios[: len(mixture["materials"])])
    bounds = sf.rock.hashin_shtrikman(**mixture)
    assert_rising(bounds.lower, found, bounds.upper, rtol=1e-7)


@given(strategies.minerals(), FILLS, st.floats(0, 1), ASPECT_RATIOS)
def test_the_differential_medium_lies_within_the_bounds(host, fill, porosity, ratio):
    porosity = round(porosity, 6)
    found = sf.rock.differential_medium(host, fill=fill, porosity=porosity, aspect_ratio=ratio)
    bounds = sf.rock.hashin_shtrikman([host, fill], fractions=[1 - porosity, porosity])
    assert_rising(bounds.lower, found, bounds.upper, rtol=1e-6)


def test_gassmann_has_its_limits():
    laws.obeys_gassmann_limits(sf.rock.gassmann)


@given(porous_rocks())
def test_gassmann_tends_to_the_mineral_as_pores_vanish_and_leaves_rock_without_any(rock):
    dry, pores = rock
    tight, solid = (sf.rock.gassmann(dry, **pores | {"porosity": phi}) for phi in (1e-18, 0))
    assert_close(tight.bulk, pores["mineral"].bulk)
    assert solid == dry


@given(porous_rocks())
def test_gassmann_inverts_exactly(rock):
    dry, pores = rock
    back = sf.rock.dry_frame(sf.rock.gassmann(dry, **pores), **pores)
    assert_close(back, dry, rtol=1e-12, atol="0.01 Pa")


@given(porous_rocks())
def test_brown_korringa_is_gassmann_for_isotropic_rock(rock):
    dry, pores = rock
    assert_close(
        sf.rock.brown_korringa(sf.rock.isotropic_tensor(dry), **pores),
        sf.rock.isotropic_tensor(sf.rock.gassmann(dry, **pores)),
        rtol=1e-12,
    )


@given(strategies.stiffness_tensors(), strategies.rotations(), st.integers(0, 99))
def test_rotation_keeps_strain_energy_and_the_kelvin_moduli(tensor, turn, seed):
    def energy(medium, strain):
        full = medium.voigt.magnitude[VOIGT[:, :, None, None], VOIGT]
        return np.einsum("ij,ijkl,kl", strain, full, strain)

    strain = np.random.default_rng(seed).normal(size=(3, 3))
    turned = sf.rock.rotate(tensor, matrix=turn)
    assert_close(energy(turned, turn @ strain @ turn.T), energy(tensor, strain), rtol=1e-12)
    assert_close(sf.rock.kelvin_moduli(turned), sf.rock.kelvin_moduli(tensor), rtol=1e-12)
    assert np.linalg.eigvalsh(turned.voigt.magnitude).min() > 0


@given(strategies.stiffness_tensors(), strategies.rotations(), strategies.rotations())
def test_rotations_compose(tensor, first, second):
    in_turn = sf.rock.rotate(sf.rock.rotate(tensor, matrix=first), matrix=second)
    assert_close(in_turn, sf.rock.rotate(tensor, matrix=second @ first), rtol=1e-12)


@given(strategies.materials(), st.none() | strategies.fluids(), AZIMUTHS, AZIMUTHS)
def test_hudson_tends_to_linear_slip(host, fill, azimuth, inclination):
    density = np.array([1e-3, 1e-4])
    cracks = sf.rock.Cracks(
        crack_density=density,
        aspect_ratio=0.01,
        fill=fill,
        azimuth=azimuth,
        inclination=inclination,
    )
    slip = sf.rock.linear_slip(host, fractures=sf.rock.fractures_from_cracks(host, cracks=cracks))
    effect = np.abs(slip.si()[0] - sf.rock.isotropic_tensor(host).si()[0]).max(axis=(1, 2))
    for order in (1, 2, "pade"):
        expansion = sf.rock.hudson(host, cracks=cracks, order=order)
        misfit = np.abs(expansion.si()[0] - slip.si()[0]).max(axis=(1, 2))
        assert (misfit / effect < 25 * density).all()


@given(strategies.materials(shape=12), strategies.quantities("0.5 m", "30 m"))
def test_layering_obeys_the_inequalities_of_backus_and_berryman(log, window):
    medium = sf.rock.backus(log, step="1 m", window=window)
    assert (medium.gamma.magnitude > -1e-12).all()
    assert (medium.epsilon.magnitude - medium.delta.magnitude > -1e-12).all()
    assert (sf.rock.kelvin_moduli(medium.tensor).magnitude > 0).all()
