"""Tensors through averages, substitution, inclusions, symmetry and measurements at an angle."""

import csv

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import seisflow as sf
from seisflow import rock
from seisflow.errors import InputError
from seisflow.testing import assert_close

Q = sf.Quantity
THOMSEN = {"epsilon": 0.25, "delta": 0.1, "gamma": 0.3}
SHALE = rock.from_thomsen(vp0="3 km/s", vs0="1.5 km/s", density="2.4 g/cm**3", **THOMSEN)
SAND = sf.Material(bulk="14 GPa", shear="11 GPa", density="2.2 g/cm**3")
WATER = sf.Material(bulk="2.3 GPa", density="1 g/cm**3")
QUARTZ = rock.mineral("quartz")


def crystal(**entries):
    voigt = np.zeros((6, 6))
    for name, value in entries.items():
        voigt[int(name[1]) - 1, int(name[2]) - 1] = voigt[int(name[2]) - 1, int(name[1]) - 1] = (
            value
        )
    return sf.StiffnessTensor(Q(voigt, "GPa"), density="3.3 g/cm**3")


OLIVINE = crystal(c11=192, c22=160, c33=272, c12=66, c13=60, c23=56, c44=60, c55=62, c66=49)
HALITE = crystal(c11=49, c22=49, c33=49, c12=13, c13=13, c23=13, c44=12, c55=12, c66=12)
TRIGONAL = crystal(
    c11=87, c22=87, c33=106, c12=7, c13=12, c23=12, c44=58, c55=58, c66=40, c14=18, c24=-18, c56=18
)
ZIRCON = crystal(c11=424, c22=424, c33=490, c12=70, c13=149, c23=149, c44=113, c55=113, c66=48)


def at_random(tensor, count, seed=0):
    return rock.rotate(tensor, matrix=Rotation.random(count, random_state=seed).as_matrix())


def test_backus_of_vti_beds_is_the_closed_form():
    beds = rock.from_thomsen(
        vp0=Q([3, 4.2, 2.5], "km/s"), vs0=Q([1.4, 2.5, 1.1], "km/s"), density="2.4 g/cm**3",
        epsilon=[0.2, 0.0, 0.3], delta=[0.1, 0.0, -0.05], gamma=[0.3, 0.05, 0.1],
    )  # fmt: skip
    c = beds.si()[0]
    c11, c33, c13, c44, c66 = c[:, 0, 0], c[:, 2, 2], c[:, 0, 2], c[:, 3, 3], c[:, 5, 5]
    across = 1 / np.mean(1 / c33)
    expected = {
        "c11": np.mean(c11 - c13**2 / c33) + across * np.mean(c13 / c33) ** 2,
        "c33": across,
        "c13": across * np.mean(c13 / c33),
        "c44": 1 / np.mean(1 / c44),
        "c66": np.mean(c66),
    }
    expected = rock.vti_tensor(
        density="2.4 g/cm**3", **{k: Q(v, "Pa") for k, v in expected.items()}
    )
    assert_close(rock.backus(beds, step="1 m", window="3 m")[1], expected, rtol=1e-10)


def test_backus_of_isotropic_tensors_is_that_of_materials_with_gaps_and_fluids():
    bulk, shear = np.random.default_rng(0).uniform(5, 30, (2, 2, 40))
    bulk[0, 7], shear[1, 20] = np.nan, 0
    beds = sf.Material(
        bulk=Q(bulk, "GPa"), shear=Q(shear, "GPa"), density=Q(2 + shear / 50, "g/cm**3")
    )
    lengths = {"step": "0.5 m", "window": "3.2 m"}
    found = rock.backus(rock.isotropic_tensor(beds), **lengths)
    expected = rock.backus(beds, **lengths)
    for name, (i, j) in {"c11": (0, 0), "c13": (0, 2), "c33": (2, 2), "c44": (3, 3)}.items():
        assert_close(found.voigt[..., i, j], getattr(expected, name))
    assert_close(found.density, expected.density)


@pytest.mark.parametrize("average", [rock.voigt, rock.reuss, rock.hill])
@pytest.mark.parametrize("other", [SAND, WATER, None])
def test_averages_of_isotropic_tensors_are_those_of_materials(average, other):
    shares = [[0.7, 1.0, np.nan], [0.3, 0.0, np.nan]]
    expected = rock.isotropic_tensor(average([QUARTZ, other], fractions=shares))
    found = average([rock.isotropic_tensor(QUARTZ), other], fractions=shares)
    assert_close(found[:2], expected[:2], rtol=1e-9)
    assert np.isnan(found.voigt[2]).all()


def test_random_olivine_has_the_moduli_of_voigt_and_reuss():
    for method, matrix in (("voigt", OLIVINE.voigt.m), ("reuss", rock.compliance(OLIVINE).m)):
        a, c = np.trace(matrix[:3, :3]), np.trace(matrix[3:, 3:])
        b = (matrix[:3, :3].sum() - a) / 2
        if method == "voigt":
            moduli = (a + 2 * b) / 9, (a - b + 3 * c) / 15
        else:
            moduli = 1 / (a + 2 * b), 15 / (4 * a - 4 * b + 3 * c)
        expected = rock.isotropic_tensor(sf.Material.from_si(*moduli, 3300.0))
        assert_close(rock.orientation_average(OLIVINE, method=method), expected, rtol=1e-10)


def test_a_distribution_gives_what_grains_drawn_from_it_give():
    rng, count = np.random.default_rng(1), 1500
    cosine = (np.arange(count) + 0.5) / count
    turns = Q(rng.permuted(np.tile(cosine, (2, 1)), axis=1) * 360, "deg")
    theta = np.linspace(0, np.pi / 2, 2000)
    gaussian = np.cumsum(np.sin(theta) * np.exp(-0.5 * (theta / 0.4) ** 2))
    for given, inclination in (
        ({"compaction": 3}, np.arctan(np.tan(np.arccos(cosine)) / 3)),
        ({"spread": "0.4 rad"}, np.interp(cosine, gaussian / gaussian[-1], theta)),
    ):
        grains = rock.rotate(
            SHALE, azimuth=turns[0], spin=turns[1], inclination=Q(inclination, "rad")
        )
        drawn = rock.hill(grains, fractions=np.full(count, 1 / count))
        assert_close(rock.orientation_average(SHALE, **given), drawn, rtol=5e-3)
    assert_close(rock.orientation_average(SHALE, spread="0 deg"), SHALE)


def test_dry_frame_undoes_brown_korringa_and_refuses_what_no_frame_explains():
    pores = {"mineral": TRIGONAL, "fluid": WATER, "porosity": [0.2, 0.05, 0.3]}
    dry = at_random(SHALE, 3)
    assert_close(rock.dry_frame(rock.brown_korringa(dry, **pores), **pores), dry, rtol=1e-10)
    pores = {"mineral": QUARTZ, "fluid": WATER, "porosity": [0.2, 0.0, 0.01]}
    with pytest.warns(sf.DataWarning, match="No dry frame"):
        found = rock.dry_frame(rock.isotropic_tensor(SAND), **pores)
    expected = rock.dry_frame(SAND, **pores | {"porosity": [0.2, 0.0]})
    assert_close(found[:2], rock.isotropic_tensor(expected))
    assert np.isnan(found.voigt[2]).all()


def logged(tensor, **more):
    medium, index = rock.thomsen(tensor), Q([1000.0, 1001, 1002], "m")
    curves = {"DT": 1 / medium.vp0, "DTS": 1 / medium.vs0, "RHOB": medium.density} | more
    return sf.Well(
        "A", logs=[sf.Log(k, index=index, values=v * np.ones(3)) for k, v in curves.items()]
    )


def test_fluid_replacement_with_thomsen_logs_is_brown_korringa():
    gas, dry = sf.Material(bulk="0.05 GPa", density="0.2 g/cm**3"), SHALE
    wet, gassy = (
        rock.brown_korringa(dry, mineral=QUARTZ, fluid=f, porosity=0.2) for f in (WATER, gas)
    )

    def with_thomsen(tensor):
        return logged(tensor, **{k.upper(): getattr(rock.thomsen(tensor), k) for k in THOMSEN})

    well, change = with_thomsen(wet), {"initial": WATER, "final": gas, "mineral": QUARTZ}
    found = rock.replace_fluid(
        well, porosity=0.2, **change, **{k: well[k.upper()] for k in THOMSEN}
    )
    for log in with_thomsen(gassy).logs:
        assert_close(found.well[log.name].values, log.values)
    assert_close(found.tensor[1], gassy)
    assert_close(found.dry_tensor[1], dry)
    plain = rock.replace_fluid(well, porosity=0.2, **change)
    assert_close(rock.replace_fluid(well, porosity=0.2, **change, epsilon=0).well, plain.well)
    assert abs(plain.well["DT"].values[0] / found.well["DT"].values[0] - 1) > 0.003


@pytest.mark.parametrize("aspect_ratio", [1.0, 0.2, 1e-2, 1e-5])
@pytest.mark.parametrize("fill", [None, WATER])
def test_the_integral_for_a_tensor_host_is_the_closed_form(aspect_ratio, fill):
    cracks = rock.Cracks(
        crack_density=0.02,
        aspect_ratio=aspect_ratio,
        fill=fill,
        azimuth="30 deg",
        inclination="50 deg",
    )
    found = rock.eshelby_cheng(rock.isotropic_tensor(SAND), cracks=cracks)
    assert_close(found, rock.eshelby_cheng(SAND, cracks=cracks), rtol=1e-6)
    if aspect_ratio < 1e-3:
        assert_close(found, rock.hudson(SAND, cracks=cracks, order=1), rtol=1e-4)


def test_cracks_along_the_beds_of_a_shale_open_as_the_closed_form_says():
    # Their normal compliance in a VTI solid, from Hoenig (1978).
    c = SHALE.si()[0]
    c11, c33, c13, c44 = c[0, 0], c[2, 2], c[0, 2], c[3, 3]
    mean = np.sqrt(c11 * c33)
    roots = np.sqrt((mean - c13) * (mean + c13 + 2 * c44) / (c33 * c44))
    opening = 8 / 3 * roots * mean / (c11 * c33 - c13**2)
    cracks = rock.Cracks(crack_density=1e-6, aspect_ratio=1e-6, inclination="0 deg")
    added = rock.compliance(rock.eshelby_cheng(SHALE, cracks=cracks)) - rock.compliance(SHALE)
    assert added.m[2, 2] == pytest.approx(1e-6 * opening, rel=1e-3, abs=0)


def test_spheres_added_little_by_little_give_the_isotropic_differential_medium():
    pores = rock.Cracks.from_porosity([0.0, 0.3], aspect_ratio=1, fill=WATER)
    expected = rock.differential_medium(QUARTZ, porosity=[0.0, 0.3], shape="sphere", fill=WATER)
    found = rock.eshelby_cheng(QUARTZ, cracks=pores, differential=True)
    assert_close(found, rock.isotropic_tensor(expected), rtol=1e-4)


def test_olivine_has_the_shares_of_browaeys_and_chevrot():
    found = rock.symmetry(at_random(OLIVINE, 5))
    assert_close(found.shares["isotropic"], "79.3 %", atol="0.05 %")
    assert_close(found.shares["hexagonal"], "15.2 %", atol="0.05 %")
    assert_close(sum(found.shares.values()), 1)
    assert_close(found.shares["monoclinic"] + found.shares["triclinic"], 0, atol=1e-7)


@pytest.mark.parametrize("tensor", [SHALE, OLIVINE, HALITE, TRIGONAL, ZIRCON])
def test_a_crystal_turned_at_random_is_set_upright(tensor):
    turned = at_random(tensor, 30)
    found = rock.symmetry(turned)
    assert_close(found.aligned.voigt[:, 2:5, 2:5], tensor.voigt[2:5, 2:5] * np.ones((30, 1, 1)))
    if tensor is not ZIRCON:  # It has two sets of axes, 45 degrees apart.
        assert_close(found.aligned.voigt, tensor.voigt * np.ones((30, 1, 1)))
    angles = {name: getattr(found, name) for name in ("azimuth", "inclination", "spin")}
    assert_close(rock.rotate(found.aligned, **angles), turned)


def test_a_measured_shale_gives_its_axis_and_gaps_and_isotropy_give_none():
    noise = 1 + 0.01 * np.random.default_rng(0).normal(size=(20, 6, 6))
    tilted = rock.rotate(SHALE, azimuth="200 deg", inclination="35 deg")
    found = rock.symmetry(tilted.replace(voigt=tilted.voigt * (noise + noise.mT) / 2))
    assert_close(found.inclination, "35 deg", atol="2 deg")
    assert_close(found.azimuth, "200 deg", atol="3 deg")
    plain = rock.symmetry(rock.isotropic_tensor(SAND.replace(bulk=Q([14, np.nan], "GPa"))))
    assert_close(plain.inclination, Q([0, np.nan], "deg"))
    assert_close(plain.shares["isotropic"], Q([100, np.nan], "%"))


@pytest.mark.parametrize("read", [rock.thomsen, rock.rueger, rock.tsvankin])
def test_parameters_of_a_tilted_tensor_point_to_symmetry(read):
    with pytest.warns(sf.ValidityWarning, match=r"sf\.rock\.symmetry"):
        read(rock.rotate(SHALE, inclination="30 deg"))


@pytest.mark.filterwarnings("ignore::seisflow.errors.SeisflowWarning")
def test_each_rock_of_thomsens_table_gives_back_its_parameters(field_data):
    with field_data("thomsen/thomsen1986.csv").open() as file:
        rows = list(csv.DictReader(file))
    table = {key: np.array([float(row[key]) for row in rows]) for key in list(rows[0])[1:]}
    given = {name: table[name] for name in THOMSEN}
    given |= {"vp0": Q(table["vp0_m_s"], "m/s"), "vs0": Q(table["vs0_m_s"], "m/s")}
    density = table["density_g_cm3"] / np.where(table["density_g_cm3"] > 100, 1000, 1)
    rocks = rock.from_thomsen(density=Q(density, "g/cm**3"), **given)
    found = rock.thomsen(rock.symmetry(at_random(rocks, len(rows))).aligned)
    assert len(rows) == 58
    for name, values in given.items():
        assert_close(getattr(found, name), values, rtol=1e-6)


def speeds_in_shale(degrees, group):
    """Give angles and the speeds of P, SV and SH from the Christoffel equation."""
    waves = sf.waves.christoffel(SHALE, inclination=Q(degrees, "deg"))
    sh = 1 + np.abs(waves.polarization[:, 1:, 1]).argmax(axis=1)
    picks = np.arange(len(degrees)), np.array([0 * sh, 3 - sh, sh])
    if not group:
        return np.tile(degrees, (3, 1)), waves.phase_velocity.m[picks]
    rays = waves.group_velocity.m[picks]
    return np.degrees(np.arctan2(rays[..., 0], rays[..., 2])), np.linalg.norm(rays, axis=-1)


@pytest.mark.parametrize("group", [False, True])
def test_a_fit_to_exact_velocities_is_exact(group):
    angles, speeds = speeds_in_shale(np.array([1.0, 30, 50, 89]), group)
    columns = np.where(np.repeat(np.eye(3), 4, axis=1), speeds.ravel(), np.nan)
    given = {name: Q(row, "m/s") for name, row in zip(("vp", "vsv", "vsh"), columns, strict=True)}
    fit = rock.fit_thomsen(Q(angles.ravel(), "deg"), density=SHALE.density, group=group, **given)
    assert_close(fit.tensor, SHALE, rtol=1e-6)
    assert not fit.flags


def test_a_fits_errors_hold_and_a_wild_plug_is_left_out():
    degrees, misses, flagged = np.array([0.0, 22, 45, 67, 90]), [], 0
    speeds = speeds_in_shale(degrees, False)[1]
    for seed in range(40):
        noisy = speeds * (1 + 0.01 * np.random.default_rng(seed).normal(size=speeds.shape))
        noisy[0, 1] *= 1.2 if seed == 0 else 1
        vp, vsv, vsh = Q(noisy, "m/s")
        fit = rock.fit_thomsen(Q(degrees, "deg"), vp=vp, vsv=vsv, vsh=vsh, density=SHALE.density)
        misses += [
            (getattr(fit, k).value.m - v) / getattr(fit, k).error.m for k, v in THOMSEN.items()
        ]
        assert seed or [flag.code for flag in fit.flags] == ["left_out"]
        flagged += bool(fit.flags)
    assert 0.75 < np.std(misses) < 1.15
    assert flagged <= 3
    drawn = sf.propagate(lambda medium: rock.thomsen(medium).delta, fit, draws=200, rng=0)
    assert_close(drawn.error, fit.delta.error, rtol=0.2)


def test_what_the_plugs_cannot_tell_is_flagged():
    fit = rock.fit_thomsen(Q([0, 90], "deg"), vp=Q([3000, 3674.2], "m/s"), density="2.4 g/cm**3")
    assert_close(fit.epsilon.value, 0.25, atol=1e-4)
    assert [name for name in ("vp0", "vs0", *THOMSEN) if getattr(fit, name).flags] == [
        "vs0", "delta", "gamma"
    ]  # fmt: skip


@pytest.mark.parametrize("group", [False, True])
@pytest.mark.parametrize("shear", ["SV", "SH"])
def test_a_deviated_sonic_is_brought_to_vertical(group, shear):
    angles, speeds = speeds_in_shale(np.arange(0.05, 90, 0.1), group)
    vp, vs = (Q(np.interp(55, angles[k], speeds[k]), "m/s") for k in (0, 1 + (shear == "SH")))
    survey = sf.Deviation(
        depth=Q([900, 1100], "m"), inclination=Q([55, 55], "deg"), azimuth=Q([70, 70], "deg")
    )
    well = logged(SHALE, DT=1 / vp, DTS=1 / vs).replace(deviation=survey)
    if group and shear == "SV":
        with pytest.warns(sf.ValidityWarning, match="cusps"):
            rock.vertical_sonics(well, shear=shear, epsilon=0.4, delta=0)
    found = rock.vertical_sonics(well, shear=shear, group=group, **THOMSEN)
    assert_close(found.logs, logged(SHALE).logs, rtol=1e-5)
    if not group:
        # A hole that leans up the dip is square to the beds, and the vertical is not.
        well = logged(SHALE).replace(deviation=survey)
        found = rock.vertical_sonics(
            well, shear=shear, dip="55 deg", dip_azimuth="250 deg", **THOMSEN
        )
        assert_close(1 / found["DT"].values, vp, rtol=1e-5)
        assert_close(1 / found["DTS"].values, vs, rtol=1e-5)
    with pytest.raises(InputError, match="deviation survey"):
        rock.vertical_sonics(logged(SHALE), **THOMSEN)
