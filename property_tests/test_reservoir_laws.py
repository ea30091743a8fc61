"""Probabilities sum to one, kriging honours its data, depth conversion can be undone."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import seisflow as sf
from seisflow.testing import strategies

Q = sf.Quantity
SEEDS = st.integers(0, 2**31)
SIZES = st.integers(4, 7)
GRIDS = strategies.grids(rows=SIZES, columns=SIZES)


def well(values, codes):
    depth = Q(np.arange(float(len(codes))), "m")
    curves = {"A": values[0], "B": values[1], "FACIES": codes}
    return sf.Well("W", logs=[sf.Log(k, index=depth, values=v) for k, v in curves.items()])


@given(SEEDS, st.integers(2, 4), st.sampled_from([1e-24, 1.0, 1e20]), st.floats(0, 12))
def test_probabilities_sum_to_one_whatever_the_data_and_their_scale(seed, count, scale, far):
    rng = np.random.default_rng(seed)
    codes = np.append(np.arange(count), rng.integers(0, count, 60))
    values = rng.lognormal(size=(2, codes.size)) + codes
    asked, found = rng.normal(size=(2, codes.size)) * 10**far, []
    for factor in (1.0, scale):
        model = sf.facies.fit(well(values * factor, codes), labels="FACIES", attributes=["A", "B"])
        chances = sf.facies.classify(well(asked * factor, codes), model=model).probability
        found.append([log.values.m for log in chances.values()])
    assert_allclose(np.sum(found, axis=1), 1)
    assert_allclose(*found, atol=1e-6)


@settings(max_examples=10)
@given(GRIDS, SEEDS)
def test_kriging_honours_its_points_in_any_order(grid, seed):
    rng = np.random.default_rng(seed)
    rows = rng.choice(np.prod(grid.shape), 6, replace=False)
    places, values = grid.metres().reshape(-1, 2)[rows], rng.normal(2000, 30, 6)

    def kriged(order):
        east, north = Q(places[order].T, "m")
        points = sf.horizons.scattered(Q(values[order], "m"), easting=east, northing=north)
        return sf.horizons.krige(points, onto=grid).value.values.m

    found = kriged(np.arange(6))
    assert_allclose(found.ravel()[rows], values, atol=1e-3)
    assert_allclose(kriged(rng.permutation(6)), found, atol=1e-3)


@given(GRIDS, SEEDS)
def test_depth_grows_with_time_and_converts_back(grid, seed):
    rng = np.random.default_rng(seed)
    levels = np.cumsum(rng.uniform(0, 0.8, (3, *grid.shape)), axis=0)
    cake = sf.horizons.LayerCake(
        v0=Q(rng.uniform(1500, 3000, 4), "m/s"),
        k=Q(rng.uniform(-0.1, 0.6, 4), "1/s"),
        boundaries=[sf.Horizon(Q(level, "s"), grid=grid) for level in levels],
    )
    times = sf.Horizon(Q(rng.uniform(-0.1, 3, grid.shape), "s"), grid=grid)
    depths, later = (sf.horizons.to_depth(times + Q(x, "ms"), velocity=cake) for x in (0, 1))
    assert (later > depths).all()
    assert_allclose(
        sf.horizons.to_time(depths, velocity=cake).values.m_as("s"), times.values.m, atol=1e-12
    )


@given(GRIDS, SEEDS)
def test_a_trap_is_closed_just_above_its_spill_point_and_leaks_just_below(grid, seed):
    from scipy.ndimage import label

    depth = np.random.default_rng(seed).uniform(1000, 1100, grid.shape)
    depth[1, 2] = 900
    found = sf.horizons.closure(sf.Horizon(Q(depth, "m"), grid=grid))
    for margin, leaks in ((-1e-6, False), (1e-6, True)):
        pools = label(depth < found.spill.value.m + margin, np.ones((3, 3)))[0]
        pool = pools == pools[depth == found.crest.value.m]
        assert (pool.sum() > pool[1:-1, 1:-1].sum()) == leaks


@given(GRIDS, st.floats(0.1, 0.9))
def test_the_volumes_on_either_side_of_a_line_add_up(grid, share):
    top = sf.Horizon(Q(np.full(grid.shape, 1000.0), "m"), grid=grid)
    a, b, c, d = grid.metres()[[0, 0, -1, -1], [0, -1, -1, 0]]
    cut = a + share * (b - a)

    def volume(*corners):
        east, north = Q(np.transpose(corners), "m")
        outline = sf.horizons.Outline(easting=east, northing=north)
        return sf.horizons.gross_volume(top, thickness="2 m", outline=outline).m, outline.area.m

    (one, _), (other, _), (whole, area) = (
        volume(a, cut, d),
        volume(cut, b, c, d),
        volume(a, b, c, d),
    )
    assert one + other == pytest.approx(whole, rel=1e-3)
    assert whole == pytest.approx(2 * area, rel=0.01)
