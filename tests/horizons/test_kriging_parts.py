"""Kriging's shortcuts and statistics, against the full system and against their definitions."""

import numpy as np
import pytest
from scipy import stats

import seisflow as sf
from seisflow import horizons
from seisflow.horizons._kriging import fitting, system, variogram
from seisflow.horizons._kriging.kriged import _surprising
from seisflow.horizons._kriging.points import Sample


def shape(model="exponential", reach="1 km"):
    return variogram.Shape.of(horizons.Variogram(model, sill=1, range=reach))


def drawn(count, seed=0, model="exponential"):
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 3000, (count, 2))
    root = np.linalg.cholesky(shape(model).between(places, places) + 1e-9 * np.eye(count))
    return places, root @ rng.normal(size=count)


def test_kriging_from_neighbours_agrees_with_the_full_system(monkeypatch):
    places, values = drawn(650)
    values += 40 + 0.01 * places[:, 0]
    targets = np.random.default_rng(1).uniform(300, 2700, (50, 2))

    def solved():
        equations = system.System(shape(), places, places)
        found, variance = equations.estimate(values, targets, targets)
        assert equations.interpolate(values, targets, targets) == pytest.approx(found)
        return found, variance, *equations.left_out(values)

    local = solved()
    monkeypatch.setattr(system, "MOST_AT_ONCE", 1000)
    for ours, exact, slack in zip(local, solved(), (0.02, 0.002, 0.03, 0.004), strict=True):
        assert np.sqrt(np.mean((ours - exact) ** 2)) < slack


def test_the_weights_of_neighbours_sum_to_one_even_far_from_them():
    places, _ = drawn(650)
    equations = system.System(shape(), places, np.empty((650, 0)))
    ((_, weights, _),) = equations._local(np.array([[9000.0, 9000.0], [10.0, 10.0]]))
    assert weights.sum(axis=1) == pytest.approx(1)


@pytest.mark.parametrize("freedom", [4.0, 12.0])
@pytest.mark.parametrize("beyond", [0.97, 1.03])
def test_a_point_is_surprising_by_its_externally_studentised_miss(freedom, beyond):
    t = beyond * stats.t.isf(0.005 / 8, freedom - 1)
    misses = np.append(np.sqrt(freedom * t**2 / (freedom - 1 + t**2)), np.zeros(7))
    assert (
        _surprising(0.1 * misses, np.full(8, 0.01), freedom).tolist() == [beyond > 1] + [False] * 7
    )


def test_the_alternatives_are_quantiles_of_the_likelihood_over_the_grid():
    places, values = drawn(12, seed=3)
    fit = fitting.fitted(Sample.at(values, places, []), "exponential")
    apart = np.linalg.norm(places[:, None] - places, axis=-1)
    nearest = np.median(np.where(apart > 0, apart, np.inf).min(axis=1))
    grid = [(r, n) for r in np.geomspace(nearest, 4 * apart.max(), 16) for n in fitting._NUGGETS]
    contrasts, odds = np.diff(np.eye(12), axis=0), []
    for reach, nugget in grid:
        matrix = contrasts @ ((1 - nugget) * np.exp(-3 * apart / reach) + nugget * np.eye(12))
        matrix, steps = matrix @ contrasts.T, np.diff(values)
        sill = steps @ np.linalg.solve(matrix, steps) / 11
        odds.append(
            stats.multivariate_normal(cov=sill * matrix).pdf(steps) * (0.003 if nugget else 1)
        )
    chosen = np.searchsorted(np.cumsum(odds) / np.sum(odds), (np.arange(7) + 0.5) / 7)
    assert [member.range.m for member in fit.alternatives] == pytest.approx(
        [grid[k][0] for k in chosen]
    )
    assert fit.variogram.range.m == pytest.approx(grid[np.argmax(odds)][0])


@pytest.mark.parametrize("model", ["exponential", "matern", "gaussian", "spherical"])
def test_the_waves_of_a_field_have_the_spectrum_of_its_variogram(model):
    rng, lags = np.random.default_rng(0), np.array([0.05, 0.2, 0.5, 1.0])
    waves = np.vstack([shape(model)._wavenumbers(rng) for _ in range(100)])
    assert np.cos(np.outer(lags, waves[:, 0])).mean(axis=1) == pytest.approx(
        shape(model).at(lags), abs=0.015
    )


def test_a_field_is_the_same_on_a_lattice_on_bent_lines_and_at_points_and_has_no_mirror():
    bins = sf.Grid.regular((5, 6), spacing="400 m").metres() - [1000, 800]
    for places in (bins, bins + 30 * np.sin(bins[..., ::-1] * bins)):
        on_grid, at_points = shape().field(np.random.default_rng(0), places, places.reshape(-1, 2))
        np.testing.assert_allclose(on_grid.ravel(), at_points, atol=1e-6)
    rng, pair = np.random.default_rng(1), np.array([[2000.0, 0], [-2000, 0], [0, 0]])
    fields = np.array([shape().field(rng, bins, pair)[1] for _ in range(400)])
    np.testing.assert_allclose(np.cov(fields.T), np.eye(3), atol=0.2)


GRID = sf.Grid.regular((6, 6), spacing="200 m")
TIMES = {
    name: sf.Horizon(sf.Quantity(np.full((6, 6), time), "s"), grid=GRID)
    for name, time in (("Top", 1.0), ("Base", 1.4))
}
PLACES = [(0, 0), (1000, 200), (400, 1000), (600, 400)]


def tied(**depths):
    wells = {
        name: [
            horizons.Pick(f"{z} m", easting=f"{x} m", northing=f"{y} m", name=f"W{n}")
            for n, (z, (x, y)) in enumerate(zip(tops, PLACES, strict=False))
        ]
        for name, tops in depths.items()
    }
    return horizons.tie_depths(
        {name: TIMES[name] for name in depths}, velocity="2 km/s", wells=wells
    )


@pytest.mark.parametrize(("base", "assumed"), [(1412, "2.0%"), (1430, "5.0%")])
def test_one_well_assumes_the_error_that_it_shows_in_each_layer_and_at_least_two_percent(
    base, assumed
):
    flags = tied(Top=[1010], Base=[base]).flags
    assert f"Base: too few wells to measure the error, so {assumed} was assumed" in flags


def test_a_well_that_is_left_out_misses_by_metres_and_inherits_the_miss_above():
    tie = tied(Top=[1010, 1010, 1010, 1030], Base=[1414, 1414, 1414, 1440])
    assert tie.left_out["Top"]["W3"].m == pytest.approx(20)
    assert tie.left_out["Base"]["W3"].m == pytest.approx(26)


def test_a_base_that_is_tied_above_its_top_is_laid_on_it():
    tie = tied(Top=[1100], Base=[1050])
    assert any("laid on it" in flag for flag in tie.flags)
    assert tie.depths["Base"].value.values.m == pytest.approx(1100)


def test_below_the_last_horizon_a_tie_keeps_its_shift():
    deep = TIMES["Top"].with_values(sf.Quantity(np.full((6, 6), 3.0), "s"))
    found = horizons.to_depth(deep, velocity=tied(Top=[1010], Base=[1430]))
    assert found.values.m == pytest.approx(3030)
