import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import DomainError, InputError, UnitError
from seisflow.horizons import Pick, Variogram, fit_variogram, krige, scattered

Q = sf.Quantity
GRID = sf.Grid.regular(
    (11, 13), spacing="200 m", azimuth="20 deg", easting="450 km", northing="6500 km"
)
BINS = GRID.metres().reshape(-1, 2)


def points(values, places, unit="m"):
    return scattered(Q(values, unit), easting=Q(places[:, 0], "m"), northing=Q(places[:, 1], "m"))


def anywhere(count, rng):
    return BINS.mean(axis=0) + rng.uniform(-1100, 1100, (count, 2))


def field(places, rng, reach=1500.0):
    """A smooth field of 10 m by Cholesky's method, of a family that the fit does not try."""
    apart = np.linalg.norm(places[:, None] - places, axis=-1) / reach
    return 10 * np.linalg.cholesky(np.exp(-3 * apart**1.5)) @ rng.standard_normal(len(places))


@pytest.mark.parametrize("model", ["exponential", "spherical", "gaussian", "matern"])
@pytest.mark.parametrize("drift", [None, "linear", "map"])
def test_kriging_agrees_with_gstools(model, drift):
    gs = pytest.importorskip("gstools")
    rng = np.random.default_rng(0)
    rows = rng.choice(len(BINS), 15, replace=False)
    guide, values = rng.normal(size=len(BINS)), rng.normal(2000, 10, 15)
    ours = Variogram(
        model,
        sill="100 m**2",
        nugget="5 m**2",
        range="1500 m",
        minor_range="600 m",
        azimuth="30 deg",
    )
    kind, scale = {
        "exponential": (gs.Exponential, 1 / 3),
        "spherical": (gs.Spherical, 1.0),
        "gaussian": (gs.Gaussian, np.sqrt(np.pi / 12)),
        "matern": (lambda **k: gs.Matern(nu=1.5, **k), np.sqrt(1.5) / 4.744),
    }[model]
    theirs = kind(dim=2, var=95, nugget=5, len_scale=[1500 * scale, 600 * scale], angles=np.pi / 3)
    local, mapped = (BINS - BINS[0]).T, drift == "map"
    expected, variance = gs.krige.Krige(
        theirs,
        local[:, rows],
        values,
        drift_functions=None if mapped else drift,
        ext_drift=guide[rows] if mapped else None,
        exact=True,
    )(local, ext_drift=guide if mapped else None)
    along = sf.Horizon(guide.reshape(GRID.shape), grid=GRID) if mapped else drift
    found = krige(points(values, BINS[rows]), onto=GRID, variogram=ours, drift=along)
    np.testing.assert_allclose(found.value.values.m.ravel(), expected, atol=1e-5)
    np.testing.assert_allclose(found.error.values.m.ravel() ** 2, variance, atol=1e-5)


def test_the_map_and_its_realisations_pass_through_the_picks():
    picks = [
        Pick(Q(z, "ft"), inline=i, crossline=j)
        for z, i, j in [(10, 2, 2), (30, 9, 3), (22, 5, 11), (15, 4, 6), (25, 10, 10)]
    ]
    found = krige(picks, onto=GRID)
    for surface in (found.value, *found.realisations(2, rng=1)):
        assert surface.values[[1, 8, 4], [1, 2, 10]].m_as("ft") == pytest.approx([10, 30, 22])
    assert found.realisations(2, rng=1) == found.realisations(2, rng=1)


@pytest.mark.parametrize("model", ["exponential", "spherical", "gaussian", "matern"])
def test_random_fields_have_the_kriging_error_and_the_variogram(model):
    rng = np.random.default_rng(1)
    variogram = Variogram(
        model, sill="100 m**2", range="1500 m", minor_range="700 m", azimuth="20 deg"
    )
    far = points([5.0], BINS[:1] - 1e5)
    near = krige(points(rng.normal(0, 10, 4), anywhere(4, rng)), onto=GRID, variogram=variogram)
    drawn = np.array([x.values.m for x in near.realisations(120, rng=2)])
    scores = (drawn - near.value.values.m) / near.error.values.m
    assert (scores.mean(), scores.std()) == pytest.approx((0, 1), abs=0.1)
    free = np.array(
        [x.values.m for x in krige(far, onto=GRID, variogram=variogram).realisations(60, rng=3)]
    )
    along, across = (np.mean(np.diff(free, axis=axis) ** 2) / 2 for axis in (1, 2))
    expected = variogram.at(Q([200, 200 * 15 / 7], "m")).m
    assert [along, across] == pytest.approx(expected, rel=0.12)


def test_intervals_from_a_few_wells_hold_the_truth_and_stay_quiet():
    rng, held, flagged = np.random.default_rng(2), [], 0
    grid = sf.Grid.regular((3, 3), spacing="900 m", easting="-900 m", northing="-900 m")
    for _ in range(40):
        places = rng.uniform(-1100, 1100, (8, 2))
        truth = field(np.vstack([places, grid.metres().reshape(-1, 2)]), rng)
        found = krige(points(truth[:8], places), onto=grid)
        error = sf.Estimate(
            found.value.values, found.error.values, degrees_of_freedom=found.fit.degrees_of_freedom
        ).interval()
        held.append((error.low.m.ravel() < truth[8:]) & (truth[8:] < error.high.m.ravel()))
        flagged += bool(found.flags)
    assert 0.9 <= np.mean(held) <= 0.98
    assert flagged <= 2


def test_a_variogram_is_recovered_with_its_nugget():
    rng = np.random.default_rng(3)
    places = rng.uniform(0, 6000, (230, 2))
    apart = np.linalg.norm(places[:, None] - places, axis=-1)
    values = np.linalg.cholesky(80 * np.exp(-apart / 600) + 20 * np.eye(230)) @ rng.normal(size=230)
    found = fit_variogram(points(values, places), model="exponential")
    lags = np.array([50.0, 300.0, 1000.0])
    assert found.variogram.at(Q(lags, "m")).m == pytest.approx(
        100 - 80 * np.exp(-lags / 600), rel=0.3
    )
    assert found.semivariance.m == pytest.approx(found.variogram.at(found.distance).m, rel=0.3)


def test_what_is_left_out_equals_kriging_without_the_point():
    rng = np.random.default_rng(4)
    places, variogram = anywhere(7, rng), Variogram("matern", sill="100 m**2", range="2 km")
    values, options = field(places, rng), {"variogram": variogram, "drift": "linear"}
    whole = krige(points(values, places), onto=GRID, **options)
    blind = krige(points(values[1:], places[1:]), onto=points([0.0], places[:1]), **options)
    assert whole.left_out.value[0].m == pytest.approx(values[0] - blind.value.values.m.item())
    assert whole.left_out.error[0].m == pytest.approx(blind.error.values.m.item())


def test_a_wrong_top_is_named():
    rng = np.random.default_rng(5)
    places = anywhere(14, rng)
    depths = 2000 + field(places, rng) + 100 * (np.arange(14) == 6)
    picks = [
        Pick(Q(z, "m"), easting=Q(x, "m"), northing=Q(y, "m"), name=f"W{n}")
        for n, (z, (x, y)) in enumerate(zip(depths, places, strict=True))
    ]
    (flag,) = krige(picks, onto=GRID).flags
    assert flag.code == "inconsistent"
    assert ": W6;" in flag


def test_dense_lines_of_picks_are_kriged_from_neighbours():
    grid = sf.Grid.regular((41, 101), spacing="25 m")
    east, north = np.moveaxis(grid.metres(), -1, 0)
    truth = 1000 + 20 * np.sin(east / 500) * np.cos(north / 400)
    lines = sf.Horizon(Q(np.where(north % 200 == 0, truth, np.nan), "ms"), grid=grid)
    coarse = sf.Grid.regular((11, 11), spacing="100 m")
    found = krige(lines, onto=coarse)
    assert found.value.domain == "pp_time"
    np.testing.assert_allclose(found.value.values.m, truth[::4, :41:4], atol=0.5)
    np.testing.assert_allclose(
        found.draw(np.random.default_rng(0)).values.m[::2], truth[::8, :41:4]
    )


def test_an_isopach_is_gridded_from_well_tops():
    def well(n, east, north):
        tops = {"A": "1000 m", "B": Q(1020 + east / 100 + north / 50, "m")}
        return sf.Well(f"W{n}", tops=tops, easting=Q(east, "m"), northing=Q(north, "m"))

    corners = [(0, 0), (1000, 1000), (1000, 0), (0, 1000), (400, 700)]
    wells = [*(well(n, *at) for n, at in enumerate(corners)), sf.Well("shallow", tops={"A": "1 m"})]
    grid = sf.Grid.regular((6, 7), spacing="200 m")
    expected = 20 + grid.metres() @ [1 / 100, 1 / 50]
    picks = sf.horizons.well_thickness(wells, top="A", base="B")
    np.testing.assert_allclose(krige(picks, onto=grid, drift="linear").value.values.m, expected)
    # As a file gives them: one row, with nothing to say that it is no line.
    row = points([pick.value.m for pick in picks], np.array(corners, float)).replace(
        holds="reading"
    )
    flat = sf.horizons.regrid(row, onto=grid).values.m
    np.testing.assert_allclose(flat[:, :6], expected[:, :6])
    assert np.isnan(flat[:, 6]).all()


def test_repeated_and_unusable_points_are_reported():
    places = BINS[[0, 0, 40, 80, 120, 60, 100]] + np.array([0, 0, 0, 0, 0, 0, 1e5])[:, None]
    guide = sf.Horizon(Q(np.arange(143.0).reshape(GRID.shape), "ms"), grid=GRID)
    found = krige(points([1.0, 3, 4, 8, 9, 5, 0], places), onto=GRID, drift=guide)
    assert {flag.code for flag in found.flags} == {"left_out", "inconsistent", "few_data"}
    assert found.value.values[0, 0].m == pytest.approx(2)


def test_bad_input_names_its_remedy():
    two, level = points([1.0, 2.0], BINS[:2]), sf.Horizon(np.ones(GRID.shape), grid=GRID)
    with pytest.raises(InputError, match=r"too few.*variogram="):
        krige(two, onto=GRID)
    with pytest.raises(UnitError, match="square of their unit"):
        krige(two, onto=GRID, variogram=Variogram(sill="10 m", range="1 km"))
    with pytest.raises(InputError, match="drift cannot be fitted"):
        krige(points(np.arange(6.0), BINS[:60:10]), onto=GRID, drift=level)
    with pytest.raises(InputError, match="no weighted mean"):
        krige(level.replace(name="FACIES"), onto=GRID)
    with pytest.raises(DomainError):
        krige(
            [Pick("1 s", crossline=1, inline=1, domain=x) for x in ("pp_time", "ps_time")],
            onto=GRID,
        )
    with pytest.raises(InputError, match="includes it"):
        Variogram(sill=1, nugget=2, range="1 km")
