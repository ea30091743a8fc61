"""Every LAS file and well table in the public data, against a second reader or a known value."""

import re
import warnings

import lasio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import seisflow as sf
from seisflow.errors import DataWarning, SeisflowError
from seisflow.io import read_checkshots, read_deviation, read_las, read_tops
from seisflow.io._text import read_text

Q = sf.Quantity
CALIBRATED = "poseidon/torosa1/Torosa1_TZV_DEPTH_CS_CALIBRATED_LOGS.LAS"
REFUSED = {
    "barebones2.las": "not a LAS file",
    "not_a_las_file.las": "not a LAS file",
    "issue83.las": "4 values, but 6 curves",
    "sample_write_sect_widths_12.las": "8 values, but 4 curves",
    "issue-264-dot-delimiter.las": "is in FT, but STRT gives the same number in M",
}
# lasio fails on these or misreads them, or keeps what is here a gap or another index.
NO_ORACLE = re.compile(
    r"Wellington|3\.0/|null_policy_(runon|dashes|ERR|ind|\(null)|lastcol|data_characters|excess"
    r"|missing_null|CALIBRATED|issue92"
)


def quietly(read, path, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return read(path, **options)


def rows_of(well):
    return np.column_stack([well.index.m, *(log.values.m for log in well.logs)])


def test_every_las_file_agrees_with_lasio_or_is_refused_with_its_cause(field_data):
    paths = [path for path in field_data(".").rglob("*") if path.suffix.lower() == ".las"]
    compared, wrong = 0, []
    for path in paths:
        if path.name in REFUSED:
            with pytest.raises(SeisflowError, match=REFUSED[path.name]):
                read_las(path)
            continue
        well = quietly(read_las, path)
        if len(well.index) and not NO_ORACLE.search(path.as_posix()):
            options = {"encoding": read_text(path).encoding, "ignore_header_errors": True}
            curves = quietly(lasio.read, path, **options).curves
            theirs = np.column_stack([c.data for c in curves if c.data.dtype.kind == "f"])
            theirs = theirs[np.argsort(theirs[:, 0], kind="stable")]
            if not np.array_equal(rows_of(well)[:, : theirs.shape[1]], theirs, equal_nan=True):
                wrong.append(path.name)
            compared += 1
    assert (len(paths), compared, wrong) == (138, 87, [])


def test_both_wellington_files_hold_what_their_text_says(field_data, tmp_path):
    old, new = (field_data(f"wells/Wellington_KGS-1-32-wDST2_LASv{n}.las") for n in (2, 3))
    expected = np.loadtxt(old, delimiter=",", skiprows=129)
    expected[expected == -999.25] = np.nan
    for path in old, new:
        with pytest.warns(DataWarning, match="STOP is 5252"):
            well = read_las(path)
        assert_array_equal(rows_of(well), expected)
        assert well.elevation == Q(1272, "ft")
    assert well.tops["Heebner Shale"] == Q(2406, "ft")
    short = well.between("580 ft", "590 ft")
    sf.io.write_las(short, tmp_path / "again.las")
    again = read_las(tmp_path / "again.las")
    assert again == short
    assert set(short.sections.values()) <= set(again.sections.values())


def test_las_3_files_that_lasio_cannot_read(field_data):
    folder = field_data("formats/lasio/3.0")
    with pytest.warns(DataWarning, match="misses the positions in the file by 27"):
        standard = read_las(folder / "sample_3.0.las")
    assert standard["YME"].values[0] == Q(2.85e12, "Pa")
    assert standard.text_logs["CDES"][2] == "DOLOMITE WI/VUGS"
    assert standard.tops["Basal Quartz"] == Q(615, "m")
    assert standard.deviation.azimuth[-1] == Q(204.39, "deg")
    drilling = quietly(read_las, folder / "Reshape Error #1 (SS).las")
    assert drilling["Total_Vertical_Depth"].at("18401 ft") == Q(17147.6627, "ft")
    assert drilling.text_logs["Recording_date"][0] == "03/29/2021 13:00:31"


@pytest.mark.parametrize(
    ("name", "roles"),
    [
        ("poseidon/torosa1/Torosa1Decim.LAS", "BATC DTS RHOZ GR HTNP HDAR RD"),
        ("poseidon/boreas1/Boreas1Decim.las", "DTCO DTSM RHOB ECGR TNPH HDAR RD"),
        ("volve/15-9-19_SR_COMP.las", "AC - DEN GR NEU CALI RDEP"),
        ("f3/Lasfiles/F02-1_logs.las", "DT - RHOB GR - - -"),
        ("wells/P-135_out.LAS", "DT DTS RHOB GR NPHI_LIM CALI AF90"),
        ("wells/Wellington_KGS-1-32-wDST2_LASv2.las", "- - RHOB GR NPHI CALI RT"),
    ],
)
def test_roles_on_real_wells(field_data, name, roles):
    well = quietly(read_las, field_data(name))
    wanted = [
        "p_sonic",
        "s_sonic",
        "density",
        "gamma_ray",
        "neutron",
        "caliper",
        "deep_resistivity",
    ]
    assert [well.find(r).map(lambda log: log.name).value_or("-") for r in wanted] == roles.split()
    assert all(log.unit_known for log in well.logs)


@pytest.mark.parametrize(
    ("name", "count", "domain", "metres", "seconds"),
    [
        ("f3/Checkshot/F02-1_TD.txt", 25, "measured_depth", 3150, 3.234),
        ("f3/Checkshot/F03-2_TD.txt", 18, "measured_depth", 1932, 1.732),
        ("f3/Checkshot/F03-4_TD.txt", 34, "measured_depth", 3130, 2.907),
        ("f3/Checkshot/F06-1_TD.txt", 17, "measured_depth", 1261.34, 1.221),
        ("f3/Checkshot/old/F02-01_DT_TVDSS.txt", 625, "measured_depth", 3120, 3.2593618),
        ("f3/DT_model/F02-1_TD.txt", 7440, "measured_depth", 3120, 3.2588857),
        ("poseidon/boreas1/Boreas1_vel.txt", 209, "measured_depth", 5114, 2 * 1.6466),
        ("volve/volve_checkshot_15_9_19A.txt", 185, "depth", 3246.9, 2.7676001),
    ],
)
def test_checkshots_need_no_arguments(field_data, name, count, domain, metres, seconds):
    with pytest.warns(DataWarning, match="Assumed depth_unit='m'"):
        shots = read_checkshots(field_data(name))
    assert (len(shots.depth), shots.depth_domain) == (count, domain)
    assert_allclose([shots.depth[-1].m_as("m"), shots.time[-1].m_as("s")], [metres, seconds])


def test_calibrated_logs_as_checkshots(field_data):
    shots = read_checkshots(field_data(CALIBRATED))
    assert (shots.depth[1], shots.time[1]) == (Q(20.9424, "m"), Q(0.2, "ms"))


def test_tops(field_data):
    f3 = read_tops(field_data("f3/Tops/F02-1_markers.txt"), depth_unit="m")
    volve = read_tops(field_data("volve/15_9_19_SR_TOPS_NPD.csv"), depth_unit="m")
    assert (len(f3), f3["Truncation 1"], f3["Seasurface"]) == (25, Q(1025.42, "m"), Q(30, "m"))
    assert (volve["UTSIRA FM"], volve["NO FORMAL NAME:2"]) == (Q(846, "m"), Q(3240, "m"))


def test_minimum_curvature_against_the_contractors_vertical_depths(field_data):
    survey = read_deviation(field_data("poseidon/boreas1/Boreas1_dev.txt"), depth_unit="m")
    table = sf.io.read_table(field_data("poseidon/boreas1/Boreas1_vel.txt"))
    height = survey.path(Q(table["Depth"].m, "m")).down.m - table["TVD SS"].m
    # Both columns are rounded to 0.1 m, and a hole taken as vertical would drift by 3.1 m.
    assert_allclose(height, 21.1, atol=0.2)


@pytest.mark.parametrize(
    "name",
    [
        "volve/volve_path_15_9-19_A.txt",
        "volve/15_9-F-12_Survey_Data.csv",
        "poseidon/torosa1/Torosa1_dev.txt",
        "f3/Track/F02-1.track",
    ],
)
def test_minimum_curvature_against_the_drillers_formula(field_data, name):
    survey = read_deviation(field_data(name), depth_unit="m")
    along = np.append(0, survey.depth.m)
    tilt, bearing = (np.append(0, a.m_as("rad")) for a in (survey.inclination, survey.azimuth))
    sines = np.sin(tilt[1:]) * np.sin(tilt[:-1])
    dogleg = np.arccos(np.cos(np.diff(tilt)) - sines * (1 - np.cos(np.diff(bearing)))) + 1e-12
    weight = np.diff(along) * np.tan(dogleg / 2) / dogleg
    parts = np.sin(tilt) * np.cos(bearing), np.sin(tilt) * np.sin(bearing), np.cos(tilt)
    path = survey.path(survey.depth)
    for found, part in zip((path.north, path.east, path.down), parts, strict=True):
        assert_allclose(found.m, np.cumsum(weight * (part[1:] + part[:-1])), atol=1e-6)
