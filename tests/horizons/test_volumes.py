import numpy as np
import pytest
from scipy.stats import norm

import seisflow as sf
from seisflow.errors import DomainError, InputError
from seisflow.horizons import Outline, Pick, closure, gross_volume, in_place, uncertain_map

Q = sf.Quantity
GRID = sf.Grid.regular((51, 41), spacing=("50 m", "62.5 m"), azimuth="25 deg")
EAST, NORTH = np.moveaxis(GRID.metres() - GRID.metres().mean(axis=(0, 1)) - [11, 17], -1, 0)
RADIUS = np.hypot(EAST, NORTH)
FLUIDS = {"water_saturation": 0.25, "formation_volume_factor": 1.5}


def surface(values, unit="m"):
    return sf.Horizon(Q(values + 0 * EAST, unit), grid=GRID)


def place(east, north):
    x, y = Q(GRID.metres().mean(axis=(0, 1)) + np.array([11 + east, 17 + north]), "m")
    return {"easting": x, "northing": y}


CONE, DOME = surface(2000 + RADIUS / 10), surface(2000 + RADIUS**2 / 1e4)


def test_a_cone_and_a_paraboloid_have_their_closed_forms():
    cylinder = np.pi * 1000**2 * 100
    assert gross_volume(CONE, contact="2100 m").m == pytest.approx(cylinder / 3, rel=0.002)
    assert gross_volume(DOME.to("ft"), contact="2.1 km").m == pytest.approx(cylinder / 2, rel=0.002)
    for bound in ({"thickness": "40 m"}, {"base": DOME + Q(40, "m")}):
        shell = gross_volume(DOME, contact="2100 m", **bound).m
        assert shell == pytest.approx(cylinder / 2 * (1 - 0.6**2), rel=0.002)


def test_an_outline_cuts_through_bins():
    corners = [place(*at) for at in [(-300, -200), (410, -130), (20, 40), (-100, 520)]]
    outline = Outline(**{key: [corner[key] for corner in corners] for key in corners[0]})
    found = gross_volume(DOME, thickness="10 m", outline=outline)
    assert found.m == pytest.approx(10 * outline.area.m, rel=0.001)
    far = outline.replace(easting=outline.easting + Q(1200, "m"))
    with pytest.warns(sf.DataWarning, match="of the outline lies off the map"):
        gross_volume(DOME, thickness="10 m", outline=far)


def ridge():
    """A dome on a regional dip, whose saddle and crest are the roots of a quadratic."""
    x = EAST / 400
    return surface(2000 + 30 * (x - x**3 / 3) + (NORTH / 60) ** 2)


def test_a_closure_spills_at_its_saddle_though_the_map_rises_higher():
    found = closure(ridge())
    assert (found.crest.value.m, found.spill.value.m) == pytest.approx((1980, 2020), abs=0.4)
    assert abs(found.spill.easting - place(400, 0)["easting"]) < Q(65, "m")
    assert not found.flags
    # The integral of the parabolic sections, 80 (40 - f)^1.5, from x = -2 to 1.
    x = np.linspace(-2, 1, 2001)
    exact = 400 * np.trapezoid(80 * np.maximum(20 - 30 * (x - x**3 / 3), 0) ** 1.5, x)
    assert gross_volume(ridge(), contact="spill").m == pytest.approx(exact, rel=0.02)


def test_pools_are_told_apart():
    twins = surface(
        2000 + np.minimum(np.hypot(EAST + 500, NORTH), 100 + np.hypot(EAST - 500, NORTH)) / 10
    )
    small = gross_volume(twins, contact="2040 m", near=Pick("0 m", **place(500, 0)))
    assert small.m == pytest.approx(np.pi * 300**2 * 10, rel=0.01)
    assert gross_volume(twins, contact="2040 m").m == pytest.approx(
        small.m * (1 + (4 / 3) ** 3), rel=0.01
    )


def test_open_traps_and_holes_are_reported():
    assert [flag.code for flag in closure(DOME).flags] == ["at_limit"]
    with pytest.warns(sf.DataWarning, match="not closed"):
        gross_volume(DOME, contact="2200 m")
    with pytest.warns(sf.DataWarning, match="interpolated"):
        holed = gross_volume(DOME.keep(RADIUS > 200), contact="2100 m")
    assert holed.m == pytest.approx(np.pi * 5e7, rel=0.002)
    with pytest.raises(InputError, match="no closure"):
        closure(surface(-2000 - RADIUS))
    with pytest.raises(DomainError, match="to_depth"):
        gross_volume(surface(RADIUS, "ms"), contact="100 m")


def test_percentiles_and_shares_match_the_closed_form():
    found = in_place(
        DOME,
        contact=sf.Estimate("2060 m", "3 m"),
        net_to_gross=0.8,
        porosity=sf.Estimate("20 %", "1 %"),
        draws=500,
        **FLUIDS,
    )
    nominal = np.pi * 1e4 * 60**2 / 2 * 0.8 * 0.2 * 0.75 / 1.5
    assert found.nominal.m == pytest.approx(nominal, rel=0.002)
    # The volume goes as the square of the column, so its relative errors are 10 and 5 %.
    expected = nominal * (1 + np.hypot(0.1, 0.05) * norm.ppf([0.1, 0.5, 0.9]))
    assert [found.p90.m, found.p50.m, found.p10.m] == pytest.approx(expected, rel=0.025)
    assert dict(found.shares) == pytest.approx({"contact": 0.8, "porosity": 0.2}, abs=0.04)
    assert found.to("oil_barrel").p50.m == pytest.approx(found.p50.m * 6.2898, rel=1e-4)
    assert not found.flags


def test_errors_that_bins_share_do_not_cancel():
    def spread(reach):
        slab = uncertain_map(surface(20.0), error="2 m", range=reach)
        found = in_place(DOME, thickness=slab, porosity=0.2, draws=150, **FLUIDS)
        return (found.volume.error / found.volume.value).m

    places = GRID.metres()[::2, ::2].reshape(-1, 2)
    decay = 4.744 * np.linalg.norm(places[:, None] - places, axis=-1) / 1500
    assert spread(None) == pytest.approx(0.1, rel=0.15)
    assert spread("1500 m") == pytest.approx(
        0.1 * np.mean((1 + decay) * np.exp(-decay)) ** 0.5, rel=0.15
    )


def test_a_base_of_the_same_tie_moves_with_its_top():
    top = surface(2000 + RADIUS**2 / 1e4, "ms")
    bins = [(5, 5), (45, 8), (25, 20), (8, 35), (44, 33)]
    misties = [12.0, -9.0, 3.0, -14.0, 8.0]
    tops = [
        Pick(Q(top.values.m[i, j] + miss, "m"), inline=i + 1, crossline=j + 1)
        for (i, j), miss in zip(bins, misties, strict=True)
    ]
    wells = {"A": tops, "B": [pick.replace(value=pick.value + Q(20, "m")) for pick in tops]}
    tie = sf.horizons.tie_depths({"A": top, "B": top + Q(20, "ms")}, velocity="2 km/s", wells=wells)
    found = in_place(tie.depths["A"], base=tie.depths["B"], porosity=0.2, draws=10, **FLUIDS)
    assert (found.gross.error / found.gross.value).m < 1e-3


def test_net_and_pore_thickness_stand_for_their_ratios():
    given = {"thickness": "40 m", "contact": "2080 m", "draws": 2, **FLUIDS}
    plain = in_place(DOME, net_to_gross=0.5, porosity=0.2, **given).nominal.m
    assert in_place(
        DOME, net_thickness=surface(20.0), porosity=0.2, **given
    ).nominal.m == pytest.approx(plain)
    assert in_place(DOME, pore_thickness="4 m", **given).nominal.m == pytest.approx(plain)
    with pytest.raises(InputError, match="only one"):
        in_place(DOME, net_to_gross=0.5, pore_thickness="4 m", **given)
    with pytest.raises(InputError, match="porosity is above 1"):
        in_place(DOME, porosity=20, **given)
    dry = in_place(DOME, porosity=0.2, **given | {"contact": "-2080 m"})
    assert "implausible" in {flag.code for flag in dry.flags}
