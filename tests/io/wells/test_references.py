"""What an index is, where a well stands and where its hole goes, from every source alike."""

import lasio
import numpy as np
import pandas as pd
import pint
import pytest
from numpy.testing import assert_allclose

import seisflow as sf
from seisflow.errors import DataWarning, FileError
from seisflow.io import read_checkshots, read_deviation, read_las, read_logs, write_las
from seisflow.records import Deviation, WellPath

Q = sf.Quantity
SLANT = Deviation(
    depth=Q([0, 1, 3000], "m"), inclination=Q([0, 45, 45], "deg"), azimuth=Q([0, 0, 0], "deg")
)


@pytest.fixture(params=["las", "csv", "pandas", "xarray"])
def indexed(request, las, saved):
    """Give a function from an index's name and values to a well whose GR counts the rows."""

    def read(name, values, **options):
        rows = [f"{at},{row}" for row, at in enumerate(values)]
        if request.param == "las":
            return read_las(las("\n".join(rows), f"{name}.M :\nGR.GAPI :"), **options)
        if request.param == "csv":
            return read_logs(saved("\n".join([f"{name} (m),GR", *rows])), **options)
        frame = pd.DataFrame({"GR": range(len(values))}, index=pd.Index(values, name=name))
        options |= {"kind": sf.Well, "units": {name: "m"}}
        if request.param == "pandas":
            return sf.io.from_pandas(frame, **options)
        return sf.io.from_xarray(frame.to_xarray(), **options)

    return read


@pytest.mark.parametrize(
    ("name", "below_datum"),
    [
        ("DEPT", 682.3),
        ("MD", 682.3),
        ("TVD", 975),
        ("TVDKB", 975),
        ("TVDSS", 1000),
        ("TVD_MSL", 1000),
    ],
)
def test_an_index_is_never_corrected_twice(indexed, name, below_datum):
    well = indexed(name, [1000.0, 1100]).replace(deviation=SLANT, elevation="25 m")
    assert well.vertical_depth()[0].m_as("m") == pytest.approx(below_datum, abs=0.1)


@pytest.mark.parametrize(
    ("name", "values", "depths", "order"),
    [
        ("ELEV", [300.0, -200, -700], [-300, 200, 700], [0, 1, 2]),
        ("ELEV", [100.0, 200, 300], [-300, -200, -100], [2, 1, 0]),
        ("TVDSS", [300.0, -200, -700], [-300, 200, 700], [0, 1, 2]),
        ("TVDSS", [-3000.0, -2000, -1000], [1000, 2000, 3000], [2, 1, 0]),
        ("Z", [-1.0, -2, -3], [1, 2, 3], [0, 1, 2]),
    ],
)
def test_an_elevation_becomes_a_depth(indexed, name, values, depths, order):
    with pytest.warns(DataWarning, match="elevation"):
        well = indexed(name, values)
    assert (well.domain, well.index.m.tolist(), well["GR"].values.m.tolist()) == (
        "depth",
        depths,
        order,
    )
    assert indexed(name, values, domain="elevation") == well
    assert indexed(name, values, domain="depth").index.m.tolist() == sorted(values)


def test_depths_subsea_that_begin_above_the_sea_are_quiet(indexed, las):
    assert indexed("TVDSS", [-300.0, 200, 700]).index.m.tolist() == [-300, 200, 700]
    upward = las("200 1800\n-1400 200", "TVDSS.M :\nMD.M :")
    assert read_las(upward).index.m.tolist() == [-1400, 200]


@pytest.mark.parametrize(
    ("header", "elevation", "surface"),
    [
        ("KB.FT 99 :\nGL.FT -451 :", 30.18, 137.46),
        ("EKB.M 613 :\nEGL.M 608 :\nSRD.M 800 :", -187, 192),
        ("EKB.M 613 :\nPDAT. GL :\nEPD.M 608 :\nDATUM.M 500 : Seismic Reference Datum", 113, -108),
        ("EKB.M 25 :\nEGL.M 120 :\nWD.M 120 :", 25, 120),
        ("EKB.M 25 :\nEGL.M 0 :\nSRD. MSL :", 25, -25),
    ],
)
def test_rig_ground_sea_floor_and_datum_are_kept_apart(las, tmp_path, header, elevation, surface):
    well = read_las(las(more=f"~Parameter\n{header}"))
    assert_allclose(
        [well.elevation.m_as("m"), well.surface.m_as("m")], [elevation, surface], atol=0.01
    )
    write_las(well, path := tmp_path / "again.las")
    assert read_las(path) == well
    assert lasio.read(path).params.EREF.value == well.rig_elevation.m


@pytest.mark.parametrize("header", ["EKB.M 12 :\nEGL.M 1260 :", "EKB.M 32000 :"])
def test_an_impossible_rig_is_reported_and_not_used(las, header):
    with pytest.warns(DataWarning, match="rig"):
        assert read_las(las(more=f"~Parameter\n{header}")).elevation is None


@pytest.mark.parametrize(("index", "first"), [("TVDSS", 900), ("TVDSD", 100)])
def test_depths_are_counted_from_the_seismic_datum(las, tmp_path, index, first):
    well = read_las(las("100 1\n101 2", f"{index}.M :\nGR. :", more="~Parameter\nSRD.M 800 :"))
    assert well.index[0] == Q(first, "m")
    write_las(well, tmp_path / "again.las")
    assert read_las(tmp_path / "again.las") == well


def test_tops_in_measured_depth_join_a_well_in_vertical_depth(las):
    more = (
        "~Tops_Definition\nTOPN. : Name {S}\nTOPT.M : Top measured depth\n~Tops_Data\nHod 1000\n"
        "~Inclinometry_Definition\nMD.M :\nINC.DEG :\nAZI.DEG :\n"
        "~Inclinometry_Data\n0 45 0\n3000 45 0"
    )
    well = read_las(las("700 1\n710 2", "TVD.M :\nGR. :", more=more))
    assert well.tops["Hod"].m_as("m") == pytest.approx(1000 / np.sqrt(2))


def test_map_positions_in_survey_feet_and_in_degrees(las):
    well = read_las(las(more="~Parameter\nX.ftUS 2000000 :\nY.ftUS 13000000 :"))
    assert well.northing.m_as("m") == pytest.approx(13e6 * 1200 / 3937, abs=0.01)
    with pytest.warns(DataWarning, match="longitude"):
        assert read_las(las(more="~Parameter\nXCOORD. 2.31 :\nYCOORD. 58.4 :")).easting is None


@pytest.mark.parametrize(
    ("text", "depths", "datum"),
    [
        ("Elevation (m),TWT (ms)\n800,0\n300,400\n-200,800", [-800, -300, 200], 0),
        ("TVDSS (m),TWT (ms)\n-800,0\n-300,400\n200,800", [-800, -300, 200], 0),
        ("SRD: 800 m\nTVD SRD (m),TWT (ms)\n0,0\n500,400\n1000,800", [0, 500, 1000], 800),
    ],
)
def test_checkshots_on_high_ground(saved, tmp_path, text, depths, datum):
    shots = read_checkshots(saved(text))
    assert (shots.depth.m.tolist(), shots.datum_elevation) == (depths, Q(datum, "m"))
    well = sf.Well("A").with_heights(rig="613 m", datum="800 m")
    sf.io.write_table(shots, tmp_path / "again.csv")
    frame, array = sf.io.to_pandas(shots), sf.io.to_xarray(shots)
    for table in (
        shots,
        read_checkshots(tmp_path / "again.csv"),
        sf.io.from_pandas(frame),
        sf.io.from_xarray(array),
    ):
        assert well.time_at("313 m", time_depth=table).m_as("ms") == pytest.approx(400)


@pytest.mark.parametrize("depth", ["measured_depth", "vertical_depth", "depth"])
@pytest.mark.parametrize("time", ["pp_time", "ps_time", "ss_time"])
def test_a_time_depth_table_survives_as_text(tmp_path, depth, time):
    shots = sf.TimeDepth(
        depth=["0 m", "1500 m"], time=["0 s", "2 s"], depth_domain=depth, time_domain=time
    )
    sf.io.write_table(shots, tmp_path / "shots.csv")
    assert read_checkshots(tmp_path / "shots.csv") == shots


@pytest.mark.parametrize(
    ("notes", "down", "values"),
    [("", "TVD", (1618.62, 1922.14, 2172.14)), ("KB: 25 m\n", "Z", (-1593.62, -1897.14, -2147.14))],
)
def test_a_survey_hangs_from_its_tie_in(saved, notes, down, values):
    # The foot of a well that builds to 45 degrees by 800 m, by minimum curvature.
    rows = "2000,45,90,{},0,960.41\n2500,60,90,{},0,1355.95\n3000,60,90,{},0,1788.96".format(
        *values
    )
    heading = f"{notes}MD (m),INC (deg),AZI (deg),{down} (m),NS (m),EW (m)\n"
    foot = read_deviation(saved(heading + rows)).path("3000 m")
    assert_allclose([foot.down.m, foot.east.m], [2172.14, 1788.96], atol=0.02)


def straight(heading, row):
    """Make a hole that runs 30 degrees from vertical, due grid north."""
    lines = [
        row.format(md=md, tvd=md * np.cos(np.pi / 6), y=6e6 + md / 2) for md in range(0, 4001, 500)
    ]
    return "\n".join([heading, *lines])


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("MD,AZIM_TN,INCL,AZIM_GN", "{md},3.5,30,0"),
        ("MD,Azimuth (true),Incl,Closure Azimuth,Grid Azimuth", "{md},3.5,30,7,0"),
        ("MD,X,Y,TVD,AZIM_TN,INCL", "{md},500000,{y},{tvd},3.5,30"),
        ("North reference: True\nMD,Easting,Northing,Azi,Inc", "{md},500000,{y},3.5,30"),
    ],
)
def test_a_path_is_on_grid_north_wherever_the_file_allows(saved, heading, row):
    survey = read_deviation(saved(straight(heading, row)), depth_unit="m")
    assert survey.north == "grid"
    assert abs(survey.path("4000 m").east.m) < 0.01


def test_azimuths_that_are_not_on_grid_north_say_so(saved):
    assert read_deviation(saved(straight("MD (m),Inc,Azi TN", "{md},30,3.5"))).north == "true"
    with pytest.warns(DataWarning, match="3.50 degrees off"):
        survey = read_deviation(saved(straight("MD (m),X,Y,Azi,Inc", "{md},500000,{y},3.5,30")))
    assert abs(survey.path("4000 m").east.m) < 0.01


@pytest.mark.parametrize(
    ("heading", "row", "message"),
    [
        ("MD (m),Inc,Azi", "{md},88,10", "from vertical"),
        ("MD (m),Inc,Azi", "{md},0.5,3.1", "radians"),
        ("MD (m),Inc,Azi,TVD", "{md},20,10,{tvd}", "misses the positions"),
        ("MD (m),Dip,Azi", "{md},-60,10", "from the horizontal"),
    ],
)
def test_a_survey_that_makes_no_sense_is_reported(saved, heading, row, message):
    with pytest.warns(DataWarning, match=message):
        read_deviation(saved(straight(heading, row)))


@pytest.mark.parametrize("heading", ["X (m),Y (m),TVD (m),MD (m)", "A-1"])
def test_a_path_passes_through_its_positions_even_as_it_climbs(saved, heading):
    east, down, along = np.array(
        [(0, 0, 0), (0, 1000, 1000), (600, 1800, 2000), (1200, 1775, 2600.6)]
    ).T
    rows = [f"{4e5 + e},6500000,{z},{md}" for e, z, md in zip(east, down, along, strict=True)]
    path = read_deviation(saved("\n".join([heading, *rows])), depth_unit="m").path(Q(along, "m"))
    assert_allclose([path.east.m, path.down.m], [east, down], atol=1e-6)


def test_a_path_in_degrees_is_refused(saved):
    with pytest.raises(FileError, match="longitude"):
        read_deviation(saved("X,Y,TVD (m),MD (m)\n2.3,58.4,0,0\n2.301,58.4,995,1000"))


def test_the_path_agrees_with_petrels_positions(field_data):
    path = field_data("volve/15_9-F-12_petrel.dev")
    columns = np.loadtxt(path, skiprows=17).T
    found = read_deviation(path, depth_unit="m").path(Q(columns[0], "m"))
    assert_allclose(found.down.m, columns[4], atol=0.001)
    # Petrel's offsets are on the map, whose scale there is 0.99965.
    assert_allclose(0.99965 * np.array([found.east.m, found.north.m]), columns[5:7], atol=0.005)


@pytest.mark.parametrize("points", [0, slice(None)])
def test_all_that_is_known_survives_las_pandas_and_xarray(tmp_path, points):
    index = Q([1.0, 2, 3], "m")
    known = WellPath(north=index[points], east=-index[points], down=index[points] / 3)
    logs = [
        sf.Log("RHOB", index=index, values=Q([2.0, 2, 2], "g/cm**3"), domain="vertical_depth"),
        sf.Log(
            "A",
            index=index,
            values=[1, 2, 5],
            domain="vertical_depth",
            holds="code",
            description="a: b",
        ),
        sf.Log("FACIES", index=index, values=[1, 2, 5], domain="vertical_depth", holds="reading"),
    ]
    survey = SLANT.replace(positions=known, north="magnetic")
    well = sf.Well("Åsgard", logs=logs, deviation=survey, roles={"gamma_ray": "A"})
    well = well.with_heights(rig="613.1 m", ground="1995 ft", datum="800.7 m")
    write_las(well, tmp_path / "a.las")
    frame, data = sf.io.to_pandas(well), sf.io.to_xarray(well)
    for back in read_las(tmp_path / "a.las"), sf.io.from_pandas(frame), sf.io.from_xarray(data):
        assert back == well
        assert [log.holds for log in back.logs] == ["reading", "code", "reading"]
    assert lasio.read(tmp_path / "a.las").well.WELL.value == "Åsgard"


def test_files_do_not_depend_on_how_pint_prints(las, tmp_path, monkeypatch):
    path = las(more="~Parameter\nEKB. 25 :\nX. 500000 :\nY. 6000000 :")
    expected = read_las(path)
    monkeypatch.setattr(pint.get_application_registry().formatter, "default_format", "~L")
    write_las(read_las(path), tmp_path / "again.las")
    assert read_las(tmp_path / "again.las") == expected
