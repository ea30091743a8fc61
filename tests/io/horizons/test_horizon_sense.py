"""Horizons that other programs read as we do, and files that make no sense."""

import numpy as np
import pytest
import xtgeo
from numpy.testing import assert_allclose, assert_array_equal

import seisflow as sf
from seisflow.errors import DataWarning, FileError
from seisflow.io import read_horizon, write_horizon

Q = sf.Quantity
DEPTHS = np.where(np.eye(5, 6, 2), np.nan, 1000.5 + np.arange(30.0).reshape(5, 6))
ROWS = [f"{600000 + 25 * i} {6070000 + 25 * j} {1000 + i}" for i in range(10) for j in range(10)]


def surface(azimuth=0, **keywords):
    grid = sf.Grid.regular(
        (5, 6), spacing="25 m", azimuth=Q(azimuth, "deg"), easting="500000 m", northing="6700000 m"
    )
    return sf.Horizon(Q(DEPTHS, "m"), grid=grid, **keywords)


def picks(east, north, values):
    rows = np.column_stack([np.ravel(part) for part in (east, north, values)])
    rows = rows[np.isfinite(rows[:, 2])]
    return rows[rows[:, 2].argsort()]


def picks_of(horizon):
    return picks(horizon.grid.easting.m, horizon.grid.northing.m, horizon.values.m)


@pytest.fixture
def read(tmp_path):
    def from_lines(lines, name="top.dat", **options):
        (tmp_path / name).write_text("\n".join(lines))
        return read_horizon(tmp_path / name, **{"unit": "m", **options})

    return from_lines


@pytest.mark.parametrize(
    ("name", "theirs", "azimuth"),
    [
        ("a.gri", "irap_binary", 30),
        ("a.gri", "irap_binary", 200),
        ("a.irap", "irap_ascii", 30),
        ("a.zmap", "zmap_ascii", 0),
    ],
)
def test_xtgeo_finds_the_same_picks_and_holes(tmp_path, name, theirs, azimuth):
    write_horizon(top := surface(azimuth), tmp_path / name)
    found = xtgeo.surface_from_file(tmp_path / name, fformat=theirs)
    assert_allclose(
        picks(*(part.filled(np.nan) for part in found.get_xyz_values())),
        picks_of(top),
        rtol=0,
        atol=0.26,
    )
    assert_allclose(
        picks_of(read_horizon(tmp_path / name, unit="m")), picks_of(top), rtol=0, atol=0.26
    )


def test_a_public_binary_grid_agrees_with_xtgeo(field_data):
    path = field_data("grids/topvolantis.gri")
    theirs, ours = xtgeo.surface_from_file(path), read_horizon(path, unit="m")
    east, north, values = (part.filled(np.nan).T for part in theirs.get_xyz_values())
    assert_array_equal(ours.values.m, values)
    assert_allclose(ours.grid.metres(), np.stack([east, north], axis=-1), rtol=0, atol=1e-3)


def test_every_cut_of_a_binary_grid_is_refused(tmp_path):
    write_horizon(surface(), path := tmp_path / "a.gri")
    whole = path.read_bytes()
    with pytest.raises(FileError, match="read_horizon"):
        sf.io.read_segy(path)
    for length in range(8, len(whole), 3):
        path.write_bytes(whole[:length])
        with pytest.raises(FileError, match="cut short"):
            read_horizon(path, unit="m")


@pytest.mark.parametrize("name", ["a.csv", "a.dat", "a.zmap"])
def test_names_and_what_a_map_holds_survive(tmp_path, name):
    strike = surface(name='Top "Hugin", final; 5%', holds="code")
    write_horizon(strike, tmp_path / name)
    back = read_horizon(tmp_path / name)
    assert (back.name, back.holds) == (strike.name, "code")
    assert (
        sf.io.from_xarray(sf.io.to_xarray(strike)).holds
        == sf.io.from_pandas(sf.io.to_pandas(strike)).holds
        == "code"
    )


def test_numbered_horizons_survive(tmp_path):
    write_horizon({"100": surface(), "200": surface()}, tmp_path / "a.dat")
    assert list(sf.io.read_horizons(tmp_path / "a.dat")) == ["100", "200"]


def test_a_local_grid_keeps_its_positions_as_xyz(tmp_path, read):
    local = surface().replace(grid=sf.Grid.regular((5, 6), spacing="1 m"))
    write_horizon(local, tmp_path / "a.xyz")
    assert_allclose(
        picks_of(read_horizon(tmp_path / "a.xyz", unit="m")), picks_of(local), atol=1e-9
    )
    assert read(["0 0 1", "25 0 2", "0 25 3"], "a.xyz").grid.easting is not None


def test_a_format_that_cannot_mark_ps_time_says_so(tmp_path):
    with pytest.warns(DataWarning, match="domain='ps_time'"):
        write_horizon(
            surface().replace(values=Q(DEPTHS, "ms"), domain="ps_time"), tmp_path / "a.irap"
        )


def test_a_format_that_cannot_state_feet_says_so(tmp_path):
    grid = sf.Grid.regular((5, 6), spacing="110 survey_foot", easting="2e6 survey_foot")
    top = surface().replace(grid=grid.replace(easting=grid.easting.to("survey_foot")))
    with pytest.warns(DataWarning, match="map_unit='ftUS'"):
        write_horizon(top, path := tmp_path / "a.irap")
    again = read_horizon(path, unit="m", map_unit="ftUS")
    assert_allclose(again.grid.metres(), top.grid.metres(), atol=1e-3)


def test_earthvision_fields_and_positions_in_degrees(tmp_path):
    fields = "# Field: 1 x\n# Field: 2 y\n# Field: 3 z milliseconds\n"
    (path := tmp_path / "a.dat").write_text(fields + "\n".join(ROWS))
    assert read_horizon(path).values[0, 0] == Q(1000, "ms")
    path.write_text("Longitude,Latitude,Depth (m)\n2.1,58.1,900\n2.2,58.1,901")
    with pytest.raises(FileError, match="by longitude and latitude"):
        read_horizon(path)


def test_a_file_of_ours_that_was_cut_is_reported(tmp_path):
    write_horizon(surface(), path := tmp_path / "a.dat")
    path.write_text(path.read_text().partition("1017.5")[0] + "1017")
    with pytest.warns(DataWarning, match="26 picks, but holds 15"):
        read_horizon(path)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("0 0 1005", "line 56.*left out"),
        ("600125 607125 1005", "line 56"),
        ("600125 6070125 10", "pick of 10"),
    ],
)
def test_a_wild_pick_is_named(read, row, message):
    with pytest.warns(DataWarning, match=message):
        assert read([*ROWS[:55], row, *ROWS[56:]]).values.shape == (10, 10)


def test_a_fault_is_no_wild_pick(read):
    read([*ROWS[:95], *(row[:-4] + "1900" for row in ROWS[95:])])


def test_degrees_are_never_metres(read, tmp_path):
    rows = [f"{2.3 + i / 2000:.5f} {58.4 + j / 4000:.5f} 2000" for i in range(6) for j in range(6)]
    with pytest.warns(DataWarning, match="longitude and latitude"):
        top = read(rows)
    assert (top.grid.easting, top.values.shape) == (None, (6, 6))


@pytest.mark.parametrize(
    "heading", ["X (ftUS),Y (ftUS),Z", "# CRS: NAD27 / Texas Central (ftUS)\nX,Y,Z"]
)
def test_us_survey_feet(read, tmp_path, heading):
    top = read([heading, "2000000,13000000,1000", "2000100,13000000,1001"])
    assert top.grid.metres()[0, 0, 1] == pytest.approx(13e6 * 1200 / 3937, abs=1e-3)
    write_horizon(top, tmp_path / "again.dat")
    assert read_horizon(tmp_path / "again.dat") == top


def test_elevations_above_the_sea_are_reported(read):
    with pytest.warns(DataWarning, match="elevations.*positive='up'"):
        read(["X Y Elevation", *ROWS])


def test_the_endings_and_notes_of_openworks_and_rms(read):
    read(["#End_of_Horizon_ASCII_Header_", "10.0 20.0 500000.5 6700000.5 1500.0", "EOD"])
    head = [
        "@TOP HEADER, GRID, 4",
        "15, -99999.0, , 4, 1",
        "2, 2, 0, 9, 0, 9",
        "0.0, 0.0, 0.0",
        "@",
    ]
    assert read([*head, "+Nodes follow", "+1.0 2.0", "3.0 4.0"]).values.m.sum() == 10


def test_horizons_under_their_own_titles_are_kept_apart(tmp_path):
    text = "# Z unit: ms\n# Horizon: A\n1 1 100\n1 2 101\n# Horizon: B\n2 1 200\n2 2 201\n"
    (path := tmp_path / "two.dat").write_text(text)
    both = sf.io.read_horizons(path)
    assert {name: np.nanmax(top.values.m_as("ms")) for name, top in both.items()} == {
        "A": 101,
        "B": 201,
    }
