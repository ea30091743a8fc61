import numpy as np
import pytest
from numpy.testing import assert_array_equal

import seisflow as sf
from seisflow.errors import AmbiguityError, DataWarning, FileError, InputError, UnitError
from seisflow.io import read_las

NAN = np.nan
Q = sf.Quantity
WRAPPED = "VERS. 2.0 :\nWRAP. YES :"
COMMAS = "VERS. 3.0 :\nWRAP. NO :\nDLM. COMMA :"


def grid(well):
    return np.column_stack([well.index.m, *(log.values.m for log in well.logs)]).tolist()


@pytest.mark.parametrize(
    "parts",
    [
        {},
        {"data": "100.0\n80.5\n2.31\n100.5\n81.5 2.32", "version": WRAPPED},
        {"data": "100.0 80.5\n2.31\n100.5 81.5\n2.32", "version": WRAPPED},
        {"version": WRAPPED},
        {"data": "100.0\n80.5 2.31\n100.5\n81.5 2.32"},
        {"data": "100.0 80,5 2.31\n100.5 81.5 2,320"},
        {"data": "100,0 80,5 2,31\n100,5 81,5 2,32"},
        {"data": "100.0 80.5 2.31\r\n100.5 81.5 2.32\r\n\x1a"},
        {"data": "100.0 80.5 2.31\r100.5 81.5 2.32\r\0\0\0"},
        {"data": "# first\n100.0 80.5 2.31\n\n  # second\n100.5 81.5 2.32 # spliced"},
        {"data": "100.5 81.5 2.32\n100.0 80.5 2.31"},
        {"data": "100.0,80.5,2.31\n100.5, 81.5, 2.32"},
        {"data": "100.0,80.5,2.31,\n100.5,81.5,2.32,", "version": COMMAS},
        {"data": "100.0\t80.5\t2.31\n100.5\t81.5\t2.32", "version": COMMAS},
        {"data": "100.0 8.05D+01 2.31\n100.5 8.15E1 2.32\n~Other\nnotes"},
        {"version": ""},
        {"curves": "DEPT. :\nDT.US/F :\nRHOB.G/C3 :", "well": "STRT.M 100 :"},
        {"curves": "DEPT. M :\nDT .[US/F] :\n-----\nRHOB.G/C3 45 350 01 00 : a: b"},
        {"curves": "DEPT.M :\nGR.API :\nDT.US/F :\nRHOB.G/C3 :", "title": "~A Depth DT RHOB"},
    ],
)
def test_every_layout_gives_the_same_logs(las, parts):
    well = read_las(las(**parts))
    assert grid(well) == [[100, 80.5, 2.31], [100.5, 81.5, 2.32]]
    assert well["DT"].values[0] == Q(80.5, "us/ft")
    assert well.index[0] == Q(100, "m")
    assert well.domain == "measured_depth"


def test_values_that_run_together_are_split_but_exponents_are_not(las):
    curves = "DEPT.M :\nA. :\nB. :\nC. :"
    well = read_las(las("1 12.5-999.25 2.2e-04\n2 -1.5-2.5-3E-2", curves))
    assert_array_equal(grid(well), [[1, 12.5, NAN, 2.2e-4], [2, -1.5, -2.5, -0.03]])


def test_values_that_overflow_their_columns_are_cut_where_the_columns_are(las):
    rows = ["  1.0   9.207  4648.011", "  2.0   7.020101130.188", "  3.0******************"]
    assert_array_equal(
        grid(read_las(las("\n".join(rows)))),
        [[1, 9.207, 4648.011], [2, 7.02, 101130.188], [3, NAN, NAN]],
    )


@pytest.mark.parametrize(
    ("data", "version", "message"),
    [
        ("1 2 3\n2 3\n3 4 5", "", "line 12: the row has 2 values, but 3 curves"),
        ("1 2 3\n2 3 4 5", "", "line 12: the row has 4 values"),
        ("1 2\n2 3\n3 4", "", "line 11: the row has 2 values"),
        ("1.0 2.0 3.0\n2.0     4.0", "", "line 12"),
        ("1\n2 3\n2\n3", "WRAP. YES :", "line 13: the row has 2 values"),
        ("1\n2\n2\n3 4\n3\n4 5", "WRAP. YES :", "line 14: .* step from line 11"),
        ("1\n2 3 4", "WRAP. YES :", "line 11: the row has 4 values"),
    ],
)
def test_a_row_of_the_wrong_length_is_refused_with_its_line(las, data, version, message):
    with pytest.raises(FileError, match=message):
        read_las(las(data, version=version))


def test_an_undeclared_null_is_reported_and_becomes_a_gap(las):
    path = las("1 -999.25 -0.0733\n2 -999 -999.251\n3 80 -9.9925", well="NULL. -999 :")
    with pytest.warns(DataWarning, match=r"DT holds -999.25 in 1 of 3 rows") as told:
        well = read_las(path)
    assert len(told) == 1
    assert_array_equal(grid(well), [[1, NAN, -0.0733], [2, NAN, -999.251], [3, 80, -9.9925]])
    assert_array_equal(read_las(path, nulls=[80])["DT"].values.m, [-999.25, NAN, NAN])


def test_a_curve_that_passes_through_a_usual_null_keeps_it(las):
    well = read_las(las("1 -998.5\n2 -999\n3 -999.5", "DEPT.M :\nELEV.M :"))
    assert well["ELEV"].values.m.tolist() == [-998.5, -999, -999.5]


def test_nulls_are_found_beside_a_text_column(las):
    data = "1 \"fine sand\" -999.25\n2 shale 3\n3 -999.25 -1.#IND00\n4 'a b' NaN"
    well = read_las(las(data, "DEPT.M :\nLITH. :\nGR.API :"))
    assert well.text_logs["LITH"].tolist() == ["fine sand", "shale", "", "a b"]
    assert_array_equal(well["GR"].values.m, [NAN, 3, NAN, NAN])


def test_a_word_among_numbers_is_a_reported_gap(las):
    with pytest.warns(DataWarning, match="line 13: 'ERR' in DT is not a number. 1 such of 3"):
        assert np.isnan(read_las(las("1 2 3\n2 ERR 4\n3 4 5"))["DT"].values.m[1])


def test_two_curves_of_one_name_are_both_kept(las):
    well = read_las(las("1 20 30", "DEPT.M :\nGR.API :\nGR.API :"))
    assert (list(well), grid(well)) == (["GR:1", "GR:2"], [[1, 20, 30]])


def test_rows_out_of_order_or_without_a_depth_are_reported(las):
    with pytest.warns(DataWarning, match="line 14: DEPT turns back"):
        assert grid(read_las(las("1 1 1\n3 3 3\n2 2 2\n4 4 4")))[1] == [2, 2, 2]
    with pytest.warns(DataWarning, match="line 14: DEPT is missing. 1 of 3"):
        assert len(read_las(las("1 1 1\n2 2 2\n-999.25 3 3")).index) == 2


def test_a_file_cut_at_the_end_of_a_line_is_reported(las):
    read_las(las(well="STOP.M 101 :"))
    read_las(las(well="STOP.FT 330 :"))
    with pytest.warns(DataWarning, match="STOP is 102, but the data run only from 100 to 100.5"):
        read_las(las(well="STOP.M 102 :"))


def test_an_unknown_unit_is_refused_only_when_it_is_needed(las):
    path = las(curves="DEPT.M :\nDT.TICKS :\nRHOB.G/C3 :")
    sonic = read_las(path)["DT"]
    assert sonic.values.m.tolist() == [80.5, 81.5]
    with pytest.raises(UnitError, match="TICKS"):
        sonic.to("us/m")
    assert read_las(path, units={"dt": "us/m"})["DT"].values[0] == Q(80.5, "us/m")


def test_f_is_fahrenheit_for_a_temperature(las):
    well = read_las(las(curves="DEPT.F :\nMTEM.F :\nPERM.D :"))
    assert [str(q.units) for q in (well.index, *(log.values for log in well.logs))] == [
        "foot",
        "degree_Fahrenheit",
        "darcy",
    ]


@pytest.mark.parametrize(
    ("index", "start", "message"),
    [
        ("DEPT.", "", "has no unit"),
        ("DEPT.CUBIT", "STRT.M 100 :", "is in 'CUBIT'"),
        ("DEPT.FT", "STRT.M 100 :", "is in FT, but STRT gives the same number in M"),
    ],
)
def test_a_doubtful_depth_unit_is_a_question(las, index, start, message):
    path = las(curves=f"{index} :\nDT.US/F :\nRHOB.G/C3 :", well=start)
    with pytest.raises(AmbiguityError, match=rf"{message}.*units=\{{'DEPT'"):
        read_las(path)
    assert read_las(path, units={"DEPT": "ft"}).index[0] == Q(100, "ft")


@pytest.mark.parametrize(
    ("index", "domain"),
    [
        ("TIME.MS :", "pp_time"),
        ("TVDSS.M :", "depth"),
        ("TVD.M :", "vertical_depth"),
        ("TVD.M : True vertical depth from MSL", "depth"),
    ],
)
def test_the_index_sets_the_domain(las, index, domain):
    assert read_las(las("1 2", f"{index}\nGR.API :")).domain == domain


def test_an_index_of_elevations_becomes_depth(las):
    with pytest.warns(DataWarning, match="elevation"):
        assert grid(read_las(las("-10 1\n-20 2", "TVDSS.M :\nGR.API :"))) == [[10, 1], [20, 2]]


def test_a_clock_time_gives_way_to_depth(las):
    path = las("10:00:00 5 70\n10:00:01 6 71", "TIME.HHMMSS :\nDEPT.M :\nGR.API :")
    with pytest.warns(DataWarning, match="DEPT is the index"):
        assert grid(read_las(path)) == [[5, 70], [6, 71]]
    assert read_las(path, index="DEPT").text_logs["TIME"][1] == "10:00:01"
    with pytest.raises(FileError, match="holds text"):
        read_las(path, index="TIME")


@pytest.mark.parametrize(
    "encoding", ["cp1252", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_encodings_give_the_same_numbers_and_text(las, encoding):
    curves = "DEPT.M :\nTEMP.°C : Température\nDT.µs/ft :"
    well = read_las(las(curves=curves, well="WELL. Åsgard Ø-1 :", encoding=encoding))
    assert (well.name, well["TEMP"].description) == ("Åsgard Ø-1", "Température")
    assert (well["TEMP"].values[0], well["DT"].values[0]) == (Q(80.5, "degC"), Q(2.31, "us/ft"))


def test_other_code_pages(las):
    assert read_las(las(well="WELL. Скважина 5 :", encoding="cp1251")).name == "Скважина 5"
    chinese = las(well="WELL. 大庆油田 :", encoding="gbk")
    with pytest.warns(DataWarning, match="encoding="):
        read_las(chinese)
    assert read_las(chinese, encoding="gbk").name == "大庆油田"
    with pytest.raises(FileError, match="not in utf-8"):
        read_las(chinese, encoding="utf-8")
    with pytest.raises(InputError, match="not known"):
        read_las(chinese, encoding="klingon")


def test_header_lines(las):
    lines = "WELL. 007 : Name\nTCS.hh:mm 21:30 23-JAN-2001: Time: stopped\nUWI : 0123\nprose"
    header = read_las(las(well=lines)).header
    assert [(i.mnemonic, i.unit, i.value, i.description) for i in header[2:6]] == [
        ("WELL", "", "007", "Name"),
        ("TCS", "hh:mm", "21:30 23-JAN-2001", "Time: stopped"),
        ("UWI", "", "0123", ""),
        ("", "", "", "prose"),
    ]
    old = read_las(las(version="VERS. 1.2 :", well="NULL. 80.5:\nWELL.  WELL: A #12\nEKB.M 25:"))
    assert (old.name, old.elevation) == ("A #12", Q(25, "m"))
    assert np.isnan(old["DT"].values.m[0])


@pytest.mark.parametrize(
    ("lines", "metres"),
    [
        ("EREF.FT 100 :\nEKB.M 5 :", 30.48),
        ("EKB. 25 :\nEDF.M 24 :", 25),
        ("LMF. DF :\nEKB.M 25 :\nEDF.M 24 :", 24),
        ("LMF. GL :\nEKB.M 25 :\nEGL.M 20 :", 20),
        ("LMF. MSL :\nEKB.M 25 :", 0),
        ("APD.M 4 :\nEPD.FT 1000 :", 308.8),
        ("APD.M 22 :\nPDAT. MSL :", 22),
        ("APD.M 4 :\nPDAT. GL :", None),
        ("EKB.M -999.25 :\nELZ. .00 :", None),
        ("EKB.FT 1,272 :", None),
    ],
)
def test_elevation(las, lines, metres):
    found = read_las(las(well=lines)).elevation
    assert (found if found is None else found.m_as("m")) == pytest.approx(metres)


def test_water_depth_and_position(las):
    well = read_las(las(well="WD.M -120 :\nX. 606554 :\nY. 6080126 :"))
    assert (well.water_depth, well.easting, well.northing) == tuple(
        Q(at, "m") for at in (120, 606554, 6080126)
    )
    assert read_las(las(well="X. 4.5 :\nY. 58.1 :")).easting is None
    assert read_las(las("1 2", "DEPT.F :\nGR. :", "X. 606554 :\nY. 6080126 :")).easting is None


def test_las_3_sections(las):
    more = (
        "~Core_Definition\nTOP.M :\n~Core_Data | Core_Definition\n5\n"
        "~Tops_Definition\nTOPT.F :\nTOPB.F :\nTOPN. : {S}\n"
        '~Tops_Data | Tops_Definition\n330,340,"Hod, upper"\n'
        "~Inclinometry_Definition\nMD. M :\nAZIM.DEG :\nDEVI.DEG :\n"
        "~Inclinometry_Data\n0,0,0\n200,290,4"
    )
    curves = "DEPT.M : {F}\nCODE. : Facies {S}\nGR.API : Gamma {F} | RUN[1]"
    well = read_las(las("1,007,\n2,12,60", curves, version=COMMAS, more=more, title="~Log_Data"))
    assert well.text_logs["CODE"].tolist() == ["007", "12"]
    assert_array_equal(well["GR"].values.m, [NAN, 60])
    assert well["GR"].description == "Gamma"
    assert dict(well.tops) == {"Hod, upper": Q(330, "ft")}
    assert (well.deviation.inclination[1], well.deviation.azimuth[1]) == (
        Q(4, "deg"),
        Q(290, "deg"),
    )
    assert well.sections["Core_Data | Core_Definition"] == "5"


def test_damaged_tops_do_not_cost_the_logs(las):
    with pytest.warns(DataWarning, match="tops were left as text"):
        well = read_las(las(more="~Tops_Definition\nTOPT.M :\nTOPN. :\n~Tops_Data\n1 a b c"))
    assert (len(well.index), len(well.tops)) == (2, 0)


def test_several_runs(las):
    path = las("1 2 3\n~Curve\nDEPT.FT :\nGR.API :\n~A\n10 70\n11 71")
    with pytest.warns(DataWarning, match="largest, run=2.*run=1 has DEPT DT RHOB"):
        assert grid(read_las(path)) == [[10, 70], [11, 71]]
    assert grid(read_las(path, run=1)) == [[1, 2, 3]]
    with pytest.raises(FileError, match="no run=3"):
        read_las(path, run=3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"depth,gr\n1,2", "not a LAS file.*read_logs"),
        (b"LASF\0\0", "LiDAR"),
        (b"PK\x03\x04", "workbook"),
        (bytes(range(256)), "binary"),
        (b"~V\n~A\n1 2", "defines no curves"),
        (b"~C\n" + b"A.M :\n" * 5001, "5,001 columns"),
        (b"~V\n" * 1001, "1,001 sections"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.filterwarnings("ignore:.*holds no data")
def test_other_files_are_refused_with_their_cause(saved, content, message):
    with pytest.raises(FileError, match=message):
        read_las(saved(content))


def test_paths_and_sizes_are_checked_before_reading(tmp_path, las):
    with pytest.raises(FileError, match="No such file"):
        read_las(tmp_path / "absent.las")
    with pytest.raises(FileError, match="folder"):
        read_las(tmp_path)
    with pytest.raises(FileError, match=r"limit of 50.*max_bytes="):
        read_las(las(), max_bytes=50)
    with (tmp_path / "huge.las").open("wb") as sparse:
        sparse.truncate(2**29 + 1)
    with pytest.raises(FileError, match="limit of 536,870,912"):
        read_las(tmp_path / "huge.las")


def test_a_header_that_claims_absurd_sizes_allocates_nothing(las):
    with pytest.warns(DataWarning, match="STOP"):
        assert len(read_las(las(well="STRT.M 0 :\nSTOP.M 1e15 :\nSTEP.M 1e-9 :")).index) == 2


def test_one_huge_cell_cannot_multiply_the_memory(las):
    rows = "".join(f"{depth} sand\n" for depth in range(2000))
    with pytest.raises(FileError, match="too much text"):
        read_las(las(f"{rows}2000 {'x' * 40_000}", "DEPT.M :\nLITH. :"))
