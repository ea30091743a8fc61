"""Tables laid out as reports and public data sets have them. The numbers are made up."""

import pytest

import seisflow as sf
from seisflow.errors import AmbiguityError, DataWarning, FileError, NotFoundError
from seisflow.io import read_checkshots, read_deviation, read_table, read_tops

Q = sf.Quantity
RULED = """\
Well NO 1/2-{n}
  Well name    Surface name         Obs# Qlf MD       TVDSS    TWT      Dip   Intrp
  ------------ -------------------- ---- --- -------- -------- -------- ----- -----
  NO 1/2-{n}     Seabed               1          11{n}.00   -88.00                STAT
  NO 1/2-{n}     Hugin Fm. 2 Top      1    ER   279{n}.50 -2700.00  2500.00       STAT

"""
REPORT = """\
 LEVEL   MEASURED   VERTICAL   OBSERVED   ONE-WAY    INTERVAL
 NUMBER   DEPTH      DEPTH       TIME       TIME     VELOCITY
         FROM KB    FROM SRD              FROM SRD
            m          m          ms         ms         m/s
    1      525.0      500.0      255.0      250.0
    2     1025.0     1000.0      458.0      455.0      2439.0
    3     1525.0     1500.0      632.0      630.0      2857.0
"""


def depths(tops, unit="m"):
    return {name: top.m_as(unit) for name, top in tops.items()}


def test_fixed_columns_under_a_ruler(saved):
    path = saved("# Picks\n" + RULED.format(n=1) + RULED.format(n=2))
    tops = read_tops(path, well="NO 1/2-2", depth_unit="m")
    assert depths(tops) == {"Seabed": 112, "Hugin Fm. 2 Top": 2792.5}
    table = read_table(path)
    assert table["Well name"].tolist() == ["NO 1/2-1"] * 2 + ["NO 1/2-2"] * 2
    assert table["TWT"].m[1::2].tolist() == [2500, 2500]


def test_fixed_columns_without_a_ruler_report_a_blank(saved):
    with pytest.warns(DataWarning, match="line 5: a value is left out"):
        shots = read_checkshots(saved(REPORT), depth_domain="depth")
    assert (shots.depth[0], shots.time[0]) == (Q(500, "m"), Q(500, "ms"))


def test_fixed_columns_that_were_cut_are_refused(saved):
    with pytest.raises(FileError, match="values where the table has"):
        read_checkshots(saved(REPORT[: REPORT.index("0.0      2857")]))


@pytest.mark.parametrize(
    "heading",
    [
        "Vertical,Measured,One-way\nDepth (m),Depth (m),Time (ms)",
        "Vertical Measured One-way\nDepth Depth Time\nm m ms",
        "Depth,Depth,Time\nvertical,measured,one way\nm,m,ms",
    ],
)
def test_a_heading_of_several_lines(saved, heading):
    rows = "\n500,525,250\n1000,1025,455".replace(",", "," if "," in heading else " ")
    shots = read_checkshots(saved(heading + rows))
    assert (shots.depth[0], shots.time[0]) == (Q(525, "m"), Q(500, "ms"))


def test_cells_merged_over_a_heading(saved):
    text = "Formation,Base,,Top,\n,MD (m),TVD (m),MD (m),TVD (m)\nHod,9,8,2,1\nTor,19,18,9,8"
    assert depths(read_tops(saved(text))) == {"Hod": 2, "Tor": 9}


def test_a_title_is_no_part_of_the_heading(saved):
    assert list(read_table(saved("Well,A-1\n,MD (m),GR\n0,1,2"))) == ["column 1", "MD", "GR"]


def test_a_heading_that_does_not_fit_is_reported(saved):
    with pytest.warns(DataWarning, match="line 1: the heading .* cannot be matched to the 3"):
        read_deviation(saved("MD TVD Inc Azi\n0 0 0\n100 2 90\n200 4 90"), depth_unit="m")


def test_pages_of_facts_and_remarks_around_a_survey(saved):
    facts = "WELL NAME: A-1\n" + "".join(f"Fact {n}: {n}.5 m\n" for n in range(40))
    rows = '0 0 0 0\n100 2 90 100\n9 5/8" casing\n200 4 90 199.8\n'
    with pytest.warns(DataWarning, match="line 46: .*casing.* was left out as a remark"):
        survey = read_deviation(
            saved(f"{facts}MD   Inc  Azim  TVD\nm RKB  deg  deg  m RKB\n{rows}")
        )
    assert survey.inclination.m.tolist() == [0, 2, 4]


@pytest.mark.parametrize(
    "text",
    [
        "Well: A-1\nTop,MD (m)\nHod,1\nTor,2\n\nWell: B 2\nTop,MD (m)\nHod,3\nTor,4",
        "Top,MD (m)\n# Well name = A-1\nHod,1\nTor,2\n# Well name = B 2\nHod,3\nTor,4",
        "Well,A-1\nTop,MD (m)\nHod,1\nTor,2\nWell,B 2\nHod,3\nTor,4",
    ],
)
def test_a_block_for_each_well(saved, text):
    path = saved(text)
    assert depths(read_tops(path, well="b 2")) == {"Hod": 3, "Tor": 4}
    assert read_table(path)["Well"].tolist() == ["A-1", "A-1", "B 2", "B 2"]
    with pytest.raises(AmbiguityError, match="2 wells: A-1, B 2"):
        read_tops(path)
    with pytest.raises(NotFoundError, match="no well 'C'"):
        read_tops(path, well="C")


def test_one_path_of_several(saved):
    path = "WELLNAME {}\n457000 6780000 0 0\n457000 6780000 {d} {d}\n-999\n"
    text = path.format("A", d=1000) + path.format("B", d=1200)
    assert read_deviation(saved(text), well="B", depth_unit="m").depth[-1] == Q(1200, "m")


@pytest.mark.parametrize(
    "text",
    [
        "Formation,A-1,A-10\nHod,3,1\nTor,4,2",
        "A-10,,,A-1,\nFormation,MD (m),,Formation,MD (m)\nHod,1,,Hod,3\nTor,2,,Tor,4",
    ],
)
def test_wells_side_by_side(saved, text):
    assert depths(read_tops(saved(text), well="A-1", depth_unit="m")) == {"Hod": 3, "Tor": 4}


def test_a_row_for_each_well(saved):
    path = saved("Well,KB (m),Hod (m),Tor (m)\nA,25,1,2\nB,30,3,4")
    with pytest.warns(DataWarning, match="headings were taken for the tops: Hod, Tor"):
        assert depths(read_tops(path, well="B")) == {"Hod": 3, "Tor": 4}


def test_a_column_of_units(saved):
    assert read_tops(saved("Marker,Depth,Unit\nHod,3,ft\nTor,4,FT"))["Hod"] == Q(3, "ft")
    with pytest.raises(FileError, match="in ft in some rows and in m in others"):
        read_tops(saved("Marker,MD,md_uom\nHod,3,ft\nTor,4,m"), depth_unit="m")


@pytest.mark.parametrize(
    "text",
    [
        "wlbName,lsuTopDepth,lsuBottomDepth,lsuName,lsuLevel\n1/2-1,3,9,Hod,FORMATION",
        "STRAT_UNIT_CD;STRAT_UNIT_NM;TV_TOP_NAP;TOP_AH [m];BOTTOM_AH\nCK;Hod;1;3;9",
        "Stratigrafische eenheid;Onderkant (m);Bovenkant (m)\nHod;9;3",
        "Brønnbane navn,Bunn dyp [m],Topp dyp [m],Litostrat. enhet\n1/2-1,9,3,Hod",
    ],
)
def test_tops_of_the_norwegian_and_dutch_archives(saved, text):
    assert depths(read_tops(saved(text))) == {"Hod": 3}


def test_bearings_by_quadrant(saved):
    text = "MD (m),Inc,Direction\n0,0,N 0 E\n900,2,S 45.5 W\n1800,4,N10W\n2700,4,S 30 E"
    assert read_deviation(saved(text)).azimuth.m.tolist() == [0, 225.5, 350, 150]


def test_units_in_the_names_of_curves(saved):
    well = sf.io.read_logs(saved("depth_m,vp_m_s,RHOB_g_cm3,dt_us_per_ft,m_s\n1,2000,2.2,150,1"))
    assert [log.values[0] for log in well.logs] == [
        Q(2000, "m/s"),
        Q(2.2, "g/cm**3"),
        Q(150, "us/ft"),
        1,
    ]


def test_a_web_page_named_as_a_workbook(saved):
    with pytest.raises(FileError, match="is HTML or XML"):
        read_tops(saved("<html><table><tr><td>1</td></tr></table></html>", "tops.xls"))


def test_a_las_file_read_as_a_table_names_its_reader(las):
    with pytest.warns(DataWarning, match="read_las"):
        read_table(las(title="~A DEPT DT RHOB", well="", version="", curves=""))


@pytest.mark.parametrize("heading", ["MD (m),TVDSS (m)", "MD (m),TVD", "MD (m),Velocity (m/s)"])
def test_a_column_that_is_left_over_is_not_always_the_time(saved, heading):
    with pytest.raises(FileError, match="which column holds time"):
        read_checkshots(saved(f"{heading}\n525,500\n1025,1000"))


def test_unbreakable_spaces_group_thousands_between_tabs(saved):
    table = read_table(saved("620\xa0986,88\t376\t648,5\n621\xa0036,86\t376\t647,5"))
    assert table["column 1"].m.tolist() == [620986.88, 621036.86]


def test_a_listed_heading_with_more_names_than_columns_is_reported(saved):
    with pytest.warns(DataWarning, match="'X, Y, Z' cannot be matched to the 2 columns"):
        read_table(saved("# 1: X\n# 2: Y\n# 3: Z\n1 2\n3 4"))


def test_the_bores_of_one_well_are_kept_apart(saved):
    path = saved("Well,Wellbore,Top,MD (m)\nA,A main,Hod,1\nA,A ST1,Hod,2\nB,B main,Hod,3")
    assert depths(read_tops(path, well="A ST1")) == {"Hod": 2}
    assert depths(read_tops(path, well="B")) == {"Hod": 3}
    with pytest.raises(AmbiguityError, match="2 wells: A main, A ST1"):
        read_tops(path, well="A")


@pytest.mark.parametrize("read", [read_checkshots, read_deviation])
def test_depths_that_start_again_are_reported(saved, read):
    rows = [
        f"{name},{at},{at},{at / 100},40"
        for name, first in zip("AB", (500, 520), strict=True)
        for at in range(first, 2000, 500)
    ]
    path = saved("\n".join(["Name,MD (m),TWT (ms),Inc,Azi", *rows]))
    with pytest.warns(DataWarning, match="line 5: the depths start again.*well="):
        read(path)
    assert read(path, well="B").depth.m.tolist() == [520, 1020, 1520]


def test_observed_times_are_not_taken_for_vertical_in_silence(saved):
    with pytest.warns(DataWarning, match="source's offset"):
        read_checkshots(saved("MD (m),Observed OWT (ms)\n500,390\n1500,778"))
