import numpy as np
import pytest
from scipy.integrate import solve_ivp

import seisflow as sf
from seisflow.errors import DomainError, InputError
from seisflow.horizons import LayerCake, Pick, tie_depths, to_depth, to_time

Q = sf.Quantity
GRID = sf.Grid.regular((9, 11), spacing="300 m")
EAST, NORTH = np.moveaxis(GRID.metres(), -1, 0)


def surface(values, unit="ms", **named):
    return sf.Horizon(Q(values + 0 * EAST, unit), grid=GRID, **named)


FLOOR, TOP, BASE = surface(300 + EAST / 50), surface(1200 + NORTH / 40), surface(1400 + NORTH / 20)
CAKE = LayerCake(
    v0=["1480 m/s", surface(1700 + EAST / 30, "m/s"), "4000 m/s"],
    k=["0 1/s", "0.6 1/s", "-0.2 1/s"],
    boundaries=[FLOOR, TOP],
)


def test_a_layer_cake_agrees_with_integrating_its_velocity():
    depth, at = [0.0], (4, 7)
    times = [0, *(x.values[at].m_as("s") for x in (FLOOR, TOP, BASE))]
    for n, (v0, k) in enumerate([(1480, 0), (1700 + EAST[at] / 30, 0.6), (4000, -0.2)]):
        run = solve_ivp(
            lambda _, z, v0=v0, k=k: (v0 + k * z) / 2, times[n : n + 2], depth, rtol=1e-10
        )
        depth = run.y[:, -1]
    assert to_depth(BASE, velocity=CAKE).values[at].m_as("m") == pytest.approx(depth[0], abs=1e-4)


def gradient(domain):
    """The velocity 1800 + 0.5 z, on coarser bins than the data's."""
    axis = np.arange(500) * (4.0 if domain == "pp_time" else 5.0)
    speeds = 1800 * np.exp(axis / 4000) if domain == "pp_time" else 1800 + axis / 2
    return sf.Volume(
        Q(np.tile(speeds, (3, 3, 1)), "m/s"),
        dt="4 ms" if domain == "pp_time" else "5 m",
        grid=sf.Grid.regular((3, 3), spacing="1500 m"),
    )


@pytest.mark.parametrize("domain", ["pp_time", "depth"])
def test_a_velocity_volume_gives_the_closed_form(domain):
    found = to_depth(TOP, velocity=gradient(domain))
    np.testing.assert_allclose(found.values.m, 3600 * np.expm1(TOP.values.m / 4000), atol=0.01)
    assert found.domain == "depth"


def test_a_velocity_volume_is_read_between_its_traces():
    coarse = sf.Grid.regular((3, 3), spacing="1500 m")
    speeds = (2000 + coarse.metres() @ [0.1, 0.03])[..., None] * np.ones(20)
    found = to_depth(TOP, velocity=sf.Volume(Q(speeds, "m/s"), dt="100 ms", grid=coarse))
    np.testing.assert_allclose(
        found.values.m, (2000 + 0.1 * EAST + 0.03 * NORTH) * TOP.values.m / 2e3
    )


def tops(horizon, velocity, bins):
    depth = to_depth(horizon, velocity=velocity).values
    return [Pick(depth[i, j], inline=i + 1, crossline=j + 1, name=f"W{i}{j}") for i, j in bins]


BINS = [(1, 1), (7, 2), (4, 5), (1, 9), (7, 8), (3, 3)]
TRUE = CAKE.replace(
    v0=["1480 m/s", surface(1740 + EAST / 25 + 8 * np.sin(NORTH / 900), "m/s"), "4200 m/s"]
)
WELLS = {"Top": tops(TOP, TRUE, BINS), "Base": tops(BASE, TRUE, BINS)}
TIE = tie_depths({"Base": BASE, "Top": TOP}, velocity=CAKE, wells=WELLS)
TABLE = sf.TimeDepth(
    depth=["0 m", "900 m", "3 km"], time=["0 s", "1 s", "2 s"], depth_domain="depth"
)
MODELS = [
    CAKE,
    gradient("pp_time"),
    gradient("depth"),
    TIE,
    TABLE,
    "2500 m/s",
    surface(2000 + EAST, "m/s"),
]


@pytest.mark.parametrize("velocity", MODELS)
def test_time_to_depth_and_back_is_the_identity(velocity):
    horizon = surface(100 + EAST / 2)
    back = to_time(to_depth(horizon, velocity=velocity), velocity=velocity)
    np.testing.assert_allclose(back.values.m_as("ms"), horizon.values.m, atol=1e-6)


def test_an_event_lands_on_its_horizon_and_comes_back():
    phase = (np.pi * 0.025 * (4.0 * np.arange(400) - (TOP.values.m[..., None] + 100))) ** 2
    cube = sf.Volume(((1 - 2 * phase) * np.exp(-phase)).astype(np.float32), dt="4 ms", grid=GRID)
    deep = to_depth(cube, velocity=TIE)
    event = to_depth(TOP + Q(100, "ms"), velocity=TIE)
    assert (deep.domain, deep.samples.dtype, deep.dt) == ("depth", np.float32, Q(2.5, "m"))
    np.testing.assert_allclose(sf.horizons.amplitude(deep, horizon=event).values.m, 1, atol=0.01)
    back = to_time(deep, velocity=TIE, step="4 ms", window=("0 ms", "1596 ms"))
    np.testing.assert_allclose(back.samples, cube.samples, atol=0.01)
    line = to_depth(cube.inline(3), velocity=TIE, step=deep.dt, window=deep.times[[0, -1]])
    np.testing.assert_allclose(line.samples, deep.samples[2], atol=1e-5)


def test_probabilities_do_not_ring_and_codes_stay_codes():
    steps = np.tile(np.where(np.arange(100) % 20 < 10, 0.02, 0.98), (9, 11, 1))
    cube = sf.Volume(steps, dt="4 ms", start="1 s", grid=GRID)
    found = to_depth(cube, velocity=CAKE).samples
    assert (np.nanmin(found), np.nanmax(found)) == pytest.approx((0.02, 0.98))
    codes = to_depth(cube, velocity=CAKE, interpolation="nearest").samples
    assert set(codes[np.isfinite(codes)]) == {0.02, 0.98}


def test_a_tie_meets_its_tops_and_improves_the_map_between_them():
    assert not TIE.flags
    for name, horizon in (("Top", TOP), ("Base", BASE)):
        truth, tied = to_depth(horizon, velocity=TRUE).values.m, TIE.depths[name]
        miss, at = tied.value.values.m - truth, tuple(np.transpose(BINS))
        np.testing.assert_allclose(miss[at], 0, atol=1e-6)
        np.testing.assert_allclose(tied.draw(np.random.default_rng(0)).values.m[at], truth[at])
        assert miss.std() < 0.1 * np.abs(TIE.untied[name].values.m - truth).mean()
        assert np.mean(np.abs(miss) <= 2.6 * tied.error.values.m + 1e-6) > 0.9
        np.testing.assert_allclose(to_depth(horizon, velocity=TIE).values.m, tied.value.values.m)
    assert (
        TIE.thickness("Top", "Base").error.values.m.max() < TIE.depths["Top"].error.values.m.max()
    )


def test_the_misties_left_out_are_those_of_a_tie_without_the_well():
    others = {name: picks[1:] for name, picks in WELLS.items()}
    blind = tie_depths({"Top": TOP, "Base": BASE}, velocity=CAKE, wells=others)
    for name, picks in WELLS.items():
        expected = picks[0].value - blind.depths[name].value.values[1, 1]
        # The variogram is fitted once, to all the wells.
        assert TIE.left_out[name]["W11"].m == pytest.approx(expected.m, abs=1.0)
        assert TIE.misties[name]["W11"] == picks[0].value - TIE.untied[name].values[1, 1]


def test_one_deviated_land_well_is_met_where_it_is_and_the_error_is_assumed():
    survey = sf.Deviation(depth=["0 m", "3 km"], inclination=["30 deg"] * 2, azimuth=["90 deg"] * 2)
    well = sf.Well(
        "A",
        tops={"Top": "1800 m"},
        deviation=survey,
        elevation="20 m",
        easting="0 m",
        northing="600 m",
    )
    tie = tie_depths({"Top": TOP}, velocity="2500 m/s", wells=[well])
    assert tie.depths["Top"].value.values[2, 3].m == pytest.approx(1800 * np.cos(np.pi / 6) - 20)
    assert [flag.code for flag in tie.flags] == ["assumed"]


def test_tops_in_the_wrong_unit_are_flagged():
    feet = [pick.replace(value=Q(pick.value.m, "ft")) for pick in WELLS["Top"]]
    tie = tie_depths({"Top": TOP}, velocity=CAKE, wells={"Top": feet})
    assert "misfit" in {flag.code for flag in tie.flags}


def test_what_the_velocity_does_not_reach_is_a_hole_with_a_warning():
    holed = CAKE.replace(boundaries=[FLOOR, TOP.keep(EAST > 0)])
    with pytest.warns(sf.DataWarning, match="9 of 99"):
        assert np.isnan(to_depth(BASE, velocity=holed).values.m[:, 0]).all()
    assert np.isfinite(to_depth(FLOOR, velocity=holed).values.m).all()
    with pytest.warns(sf.DataWarning, match="start 0.4 s below"):
        to_depth(TOP, velocity=gradient("pp_time").between("400 ms", "1900 ms"))
    with pytest.warns(sf.DataWarning, match="implausible"):
        to_depth(TOP, velocity="2.5 m/s")


def test_domains_never_mix():
    with pytest.raises(DomainError, match="ps_time"):
        to_depth(TOP.replace(domain="ps_time"), velocity="2500 m/s")
    with pytest.raises(DomainError, match="already"):
        to_depth(surface(1000.0, "m"), velocity=CAKE)
    with pytest.raises(DomainError, match="measured_depth"):
        to_depth(TOP, velocity=TABLE.replace(depth_domain="measured_depth"))
    with pytest.raises(InputError, match="2 layers"):
        LayerCake(v0="2000 m/s", boundaries=[TOP])
