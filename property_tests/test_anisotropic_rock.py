"""Rock physics on tensors turns with the medium, stays positive definite and keeps its bounds."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import seisflow as sf
from seisflow import rock
from seisflow.testing import assert_close, laws, strategies

Q = sf.Quantity
FEW = settings(max_examples=max(settings().max_examples // 3, 1))
SYMMETRIES = ["isotropic", "vti", "hti", "tilted", "orthorhombic", "monoclinic", "triclinic"]
ROCKS = st.sampled_from(SYMMETRIES).flatmap(lambda s: strategies.stiffness_tensors(symmetry=s))
TURNS = strategies.quantities("0 deg", "360 deg")


def no_softer(first, second):
    return np.linalg.eigvalsh((first.voigt - second.voigt).m_as("GPa")).min() > -1e-8


@pytest.mark.parametrize(
    ("symmetry", "last"),
    list(zip(SYMMETRIES, ["isotropic", *["hexagonal"] * 3, *SYMMETRIES[4:]], strict=True)),
)
@FEW
@given(st.data())
def test_a_generated_rock_has_its_symmetry_in_any_orientation(symmetry, last, data):
    tensors = data.draw(strategies.stiffness_tensors(symmetry=symmetry, shape=4))
    found = rock.symmetry(rock.rotate(tensors, matrix=data.draw(strategies.rotations())))
    names = list(found.shares)
    assert_close(sum(found.shares[name] for name in names[: names.index(last) + 1]), 1, rtol=1e-6)
    assert_close(rock.kelvin_moduli(found.aligned), rock.kelvin_moduli(tensors))
    assert (found.shares["isotropic"] > 0.5).all()


@given(strategies.stiffness_tensors(shape=3), strategies.rotations(), TURNS)
def test_layers_lie_between_the_averages_and_all_turn_with_them(beds, rotation, turn):
    thirds, lengths = np.full(3, 1 / 3), {"step": "1 m", "window": "3 m"}
    layered = rock.backus(beds, **lengths)[1]
    softest, stiffest = rock.reuss(beds, fractions=thirds), rock.voigt(beds, fractions=thirds)
    assert no_softer(stiffest, layered)
    assert no_softer(layered, softest)
    assert rock.kelvin_moduli(softest)[-1] > 0
    turned = rock.backus(rock.rotate(beds, azimuth=turn), **lengths)[1]
    assert_close(turned, rock.rotate(layered, azimuth=turn))
    turned = rock.hill(rock.rotate(beds, matrix=rotation), fractions=thirds)
    assert_close(turned, rock.rotate(rock.hill(beds, fractions=thirds), matrix=rotation))


def test_backus_deforms_as_layers_of_any_symmetry_do():
    def average(beds, fractions):
        log = beds[np.repeat(np.arange(3), np.round(20 * fractions).astype(int))]
        return rock.backus(log, step="1 m", window="50 m")[0]

    laws.obeys_layer_average(average, strategies.stiffness_tensors(shape=3))


@given(ROCKS, strategies.fluids(), st.integers(2, 40), strategies.rotations())
def test_draining_undoes_saturating_in_any_frame(dry, fluid, percent, rotation):
    grain = 2 * rock.kelvin_moduli(dry)[0] / 3 + Q(5, "GPa")
    mineral = sf.Material(bulk=grain, shear=grain, density="2.65 g/cm**3")
    pores = {"mineral": mineral, "fluid": fluid, "porosity": percent / 100}
    wet = rock.rotate(rock.brown_korringa(dry, **pores), matrix=rotation)
    assert_close(rock.dry_frame(wet, **pores), rock.rotate(dry, matrix=rotation))


@FEW
@given(ROCKS, TURNS, st.sampled_from([1.0, 0.1, 1e-3]))
def test_empty_pores_soften_any_host_and_turn_with_it(host, turn, aspect_ratio):
    def cracked(tensor, azimuth):
        cracks = rock.Cracks(
            crack_density=0.003, aspect_ratio=aspect_ratio, azimuth=azimuth, inclination="60 deg"
        )
        return rock.eshelby_cheng(tensor, cracks=cracks)

    found = cracked(host, Q(0, "deg"))
    assert no_softer(host.replace(voigt=host.voigt * (1 + 1e-7)), found)
    assert rock.kelvin_moduli(found)[-1] > 0
    assert_close(cracked(rock.rotate(host, azimuth=turn), turn), rock.rotate(found, azimuth=turn))


@FEW
@given(ROCKS, strategies.rotations())
def test_grains_at_random_forget_how_they_lay(tensor, rotation):
    expected = rock.symmetry(tensor).nearest["isotropic"]
    turned = rock.rotate(tensor, matrix=rotation)
    assert_close(rock.orientation_average(turned, method="voigt"), expected)
