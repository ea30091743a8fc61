"""Curvature and Vp/Vs do not depend on the frame, and horizon files survive trips and damage."""

import contextlib
import tracemalloc
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import seisflow as sf
from seisflow.errors import SeisflowError, SeisflowWarning
from seisflow.testing import strategies

Q = sf.Quantity
SIZES, SLOPES = st.integers(3, 6), st.floats(-1, 1)
GRIDS = strategies.grids(rows=SIZES, columns=SIZES)
CURVATURES = ("maximum", "minimum", "mean", "dip", "strike")
FORMATS = ("columns", "xyz", "charisma", "iesx", "irap", "zmap")
HARMFUL = [
    *(bytes([byte]) for byte in b'\0\xff\n\t ,.:@!#"-e9'),
    *(b"1e999", b"-1e308", b"1e-320", b"nan", b"99999", b"9" * 400, b"\nEOD\n"),
]


@given(GRIDS, SLOPES, SLOPES)
def test_a_plane_has_no_curvature(grid, east, north):
    depths = 2000 + (grid.metres() - grid.metres()[0, 0]) @ [east, north]
    found = sf.horizons.curvature(sf.Horizon(Q(depths, "m"), grid=grid))
    for name in (*CURVATURES, "most_positive", "most_negative", "gaussian"):
        assert_allclose(getattr(found, name).values.magnitude, 0, atol=1e-9)


@given(GRIDS, st.floats(5e4, 2e5), SLOPES, SLOPES, st.sampled_from([1, -1]))
def test_a_sphere_has_one_over_its_radius(grid, radius, east, north, sign):
    offsets = grid.metres() - grid.metres()[0, 0] + 0.4 * radius * np.array([east, north])
    depths = -sign * np.sqrt(radius**2 - (offsets**2).sum(axis=-1))
    found = sf.horizons.curvature(sf.Horizon(Q(depths, "m"), grid=grid))
    for name in CURVATURES:
        assert_allclose(getattr(found, name).values.m_as("1/m"), sign / radius, rtol=1e-2)
    assert_allclose(found.gaussian.values.m_as("1/m**2"), radius**-2, rtol=2e-2)


@given(strategies.horizons(holes=True), st.floats(1.2, 4), st.floats(1.2, 4), st.floats(0.1, 0.9))
def test_vpvs_of_two_layers_is_their_mean_weighted_by_pp_time(top, upper, lower, share):
    def below(seconds, domain):
        return top.replace(values=top.values + Q(seconds, "s"), domain=domain)

    mean = share * upper + (1 - share) * lower
    ps_time = share * (1 + upper) / 2 + (1 - share) * (1 + lower) / 2
    pp, ps = (top, below(1, "pp_time")), (below(0.5, "ps_time"), below(0.5 + ps_time, "ps_time"))
    found = sf.horizons.interval_vpvs(pp=pp, ps=ps)
    assert_allclose(found.value.values.magnitude, mean + 0 * top.values.magnitude)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("horizons") / "file"


@pytest.mark.filterwarnings("ignore:The format .* cannot say", "ignore:.*far from all its neigh")
@given(strategies.horizons(rows=SIZES, columns=SIZES), st.sampled_from(FORMATS[:-1]))
def test_a_file_keeps_every_value_in_its_place(path, horizon, file_format):
    horizon = horizon.to("ms")
    sf.io.write_horizon(horizon, path, file_format=file_format)
    map_unit = None if file_format in ("columns", "iesx") else horizon.grid.easting.units
    found = sf.io.read_horizon(path, unit="ms", map_unit=map_unit)
    assert found.values.size == horizon.values.size
    assert_allclose(sf.horizons.regrid(found, onto=horizon).values.m, horizon.values.m, atol=0.006)


@pytest.fixture(scope="module")
def originals(path):
    grid = sf.Grid.regular((3, 4), spacing="25 m", easting="6e5 m", northing="6e6 m")
    horizon, contents = sf.Horizon(Q(800.5 + np.eye(3, 4), "ms"), grid=grid), {}
    for file_format in FORMATS:
        sf.io.write_horizon(horizon, path, file_format=file_format)
        contents[file_format] = path.read_bytes()
    return contents


def read(path):
    ignored = warnings.catch_warnings(action="ignore", category=SeisflowWarning)
    with ignored, contextlib.suppress(SeisflowError):
        assert isinstance(sf.io.read_horizon(path, unit="ms"), sf.Horizon)


@pytest.mark.parametrize("file_format", FORMATS)
@given(data=st.data())
def test_a_damaged_file_gives_a_horizon_or_an_error(path, originals, file_format, data):
    content = originals[file_format]
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(content)))
        end = start + data.draw(st.sampled_from([0, 1, 3, 40, len(content)]))
        piece = data.draw(st.sampled_from([b"", content[start:end] * 2, *HARMFUL]))
        content = content[:start] + piece + content[end:]
    path.write_bytes(content)
    read(path)


def test_stray_line_numbers_cannot_claim_memory(path):
    path.write_text("1 1 800.5\n2 2 801.5\n99999 99999 802.5\n")
    tracemalloc.start()
    read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6
