"""No column is chosen, no row dropped and no argument ignored in silence."""

# ruff: noqa: RUF001 (the Cyrillic spellings are meant)

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import seisflow as sf
from seisflow.errors import DataWarning, FileError, InputError
from seisflow.io import read_checkshots, read_deviation, read_las, read_logs, read_table, read_tops

Q = sf.Quantity


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("MD (m),Top Depth (m TVDSS)", "1750,1500"),
        ("Top Depth TVDSS (m),Top Depth MD (m)", "1500,1750"),
        ("Top (m),Base MD (m)", "1750,2100"),
        ("Thickness (m MD),Top (m)", "350,1750"),
        ("Bottom depth [m],Top depth [m RKB]", "2100,1750"),
        ("MD (m),MD (ft)", "1750,5741.47"),
    ],
)
def test_a_top_is_its_measured_depth(saved, heading, row):
    assert read_tops(saved(f"Formation,{heading}\nHugin,{row}"))["Hugin"] == Q(1750, "m")


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_tops, "Top,Top TVDSS (m),Base TVDSS (m)\nA,1,2", "no measured depths"),
        (
            read_tops,
            "Top,Prognosed MD (m),Actual MD (m)\nA,1,2",
            "Actual MD was read, though Prognosed MD could be meant.*depth_column=",
        ),
        (read_tops, "Formation,Marker,MD (m)\nA,B,2", "Marker could be meant.*name_column="),
        (read_tops, "Top,MD (m)\nA,1\n#B,2\nC,3", "'#B,2' was left out"),
        (read_checkshots, "MD (m),TWT picked (s),TWT auto (s)\n0,0,0\n1000,1,0.9", "time_column="),
        (read_deviation, "MD (m),Inc,Azi plan,Azi final\n0,0,0,0\n900,9,10,20", "azimuth_column="),
        (read_logs, "Depth driller (m),Depth logger (m),GR\n1,2,3", "index="),
    ],
)
def test_a_doubtful_choice_is_reported(saved, read, text, message):
    with pytest.warns(DataWarning, match=message):
        read(saved(text))


@pytest.mark.parametrize(
    "names", [["1", "2", "3", "4", "Basement", "TD"], ["Frio", "#1 Sand", "#2 Sand", "Wilcox"]]
)
@pytest.mark.parametrize("separator", [",", "\t", "   "])
def test_every_row_with_a_name_and_a_depth_is_a_top(saved, names, separator):
    rows = [("Zone", "MD (m)"), *((name, str(100 * n + 500)) for n, name in enumerate(names))]
    assert list(read_tops(saved("\n".join(map(separator.join, rows))))) == names


@pytest.mark.parametrize(
    "heading", ["Well identifier (Well name)", "API", "Well No", "Hole ID", "Slot"]
)
def test_two_wells_are_never_merged(saved, heading):
    path = saved(f"{heading},MD (m),Inc,Azi\nA-1,100,0,0\nA-1,1000,10,45\nB-2,150,1,200")
    assert len(read_deviation(path, well="A-1").depth) == 2


def test_a_well_that_the_file_does_not_name_is_reported(saved):
    assert read_tops(saved("Well: A-1\nTop,MD (m)\nHod,1"), well="A-1")
    with pytest.warns(DataWarning, match="does not mention 'B-2'"):
        read_tops(saved("Well: A-1\nTop,MD (m)\nHod,1"), well="B-2")
    assert list(read_logs(saved("MD (m),API\n1,35\n2,36"))) == ["API"]


def test_the_headings_of_public_data_sets(saved):
    npd = "wlbName,lsuTopDepth,lsuBottomDepth,lsuName,lsuLevel\nA,343,443,NORDLAND GP,GROUP\n"
    npd += "A,443,575,TORSK FM,FORMATION"
    assert read_tops(saved(npd), depth_unit="m")["TORSK FM"] == Q(443, "m")
    assert list(read_logs(saved("TDEP,GR\n24.8,83.5"), units={"TDEP": "m"})) == ["GR"]
    survey = read_deviation(
        saved("MeasDepth(m),MeasTVD(m),Dip,Azimuth\n0,0,0,0\n389,389,0.6,357.3")
    )
    assert survey.inclination[-1] == Q(0.6, "deg")


@pytest.mark.parametrize(
    ("spelling", "unit"),
    {
        "v/v_decimal": "",
        "LPU": "%",
        "fract": "",
        "mRKB": "m",
        "kPa.s/m": "kPa*s/m",
        "m/s.g/cm3": "m/s*g/cm**3",
        "kg/m2.s": "kg/m**2/s",
        "LB/G": "lb/gallon",
        "M/MN": "m/minute",
        "мкс/м": "us/m",
        "г/см3": "g/cm**3",
        "Омм": "ohm*m",
    }.items(),
)
def test_the_unit_spellings_of_public_data_sets(las, saved, spelling, unit):
    for well in (
        read_las(las("1 2", f"DEPT.M :\nA .{spelling} :")),
        read_logs(saved(f"MD (m),A ({spelling})\n1,2")),
    ):
        assert well["A"].unit_known
        assert well["A"].values[0] == Q(2, unit)


@pytest.mark.parametrize(
    ("curve", "value", "likelier"),
    [
        ("NPHI.PU", 0.28, "''"),
        ("NPHI.V/V", 28, "'%'"),
        ("RHOB.G/C3", 2300, "'kg/m"),
        ("DT.US/F", 330, "'us/m"),
    ],
)
def test_a_unit_that_contradicts_its_values_is_reported(las, curve, value, likelier):
    path = las("\n".join(f"{at} {value}" for at in range(20)), f"DEPT.M :\n{curve} :")
    with pytest.warns(DataWarning, match=f"units=.*{likelier}"):
        (log,) = read_las(path).logs
    read_las(path, units={log.name: log.values.units})


def test_one_cause_draws_one_warning(saved):
    with pytest.warns(DataWarning, match="A holds -999.*others in B, C") as caught:
        read_logs(saved("MD (m),A,B,C\n1,-999,-999,-999\n2,1,2,3"))
    assert len(caught) == 1


def test_an_amplitude_that_happens_to_be_a_usual_null_stays(saved):
    counts = [*range(-1500, 1500, 50), -999, 20]
    assert read_table(saved("\n".join(map(str, ["A", *counts]))))["A"].m.tolist() == counts


def test_a_first_depth_that_equals_the_null_stays(las):
    assert len(read_las(las("0 1 2\n0.5 1 2\n1 1 2", well="NULL. 0 :")).index) == 3


def test_columns_that_were_lined_up_with_tabs(saved):
    table = read_table(saved("2210\t\t2.31\t\t3.4\n2221.125\t2.35\t\t3.6"))
    assert_array_equal(
        [column.m for column in table.values()], [[2210, 2221.125], [2.31, 2.35], [3.4, 3.6]]
    )
    assert np.isnan(read_table(saved("A\tB\tC\n1\t\t3\n4\t5\t"))["B"].m[0])


def test_a_las_file_is_sent_to_its_reader(las):
    for read in read_logs, sf.io.read_horizon, sf.io.read_segy, sf.io.read_dlis:
        with pytest.raises(FileError, match="read_las"):
            read(las())


def test_numbers_that_pandas_holds_as_text():
    frame = pd.DataFrame(
        {"DT": ["100.0", ""], "LITH": ["1", "2"]}, index=pd.Index(["1", "2"], name="MD")
    )
    well = sf.io.from_pandas(frame, kind=sf.Well, units={"MD": "m", "DT": "us/ft"})
    assert_array_equal(well["DT"].values.m, [100, np.nan])
    assert list(well.text_logs) == ["LITH"]
    with pytest.raises(InputError, match="'fast' in it is not a number"):
        sf.io.from_pandas(frame.assign(DT="fast"), kind=sf.Well, units={"MD": "m", "DT": "us/ft"})


def test_foreign_byte_orders_and_single_precision():
    gather = sf.Gather(np.ones((2, 5000)), dt="0.002 s", headers={"cdp": np.array([1, 2], ">i4")})
    assert sf.io.from_pandas(sf.io.to_pandas(gather)) == gather
    array = sf.io.to_xarray(gather)
    single = array.assign_coords(time=("time", array.time.values.astype("f4"), {"units": "s"}))
    assert sf.io.from_xarray(single).dt.m_as("ms") == pytest.approx(2, rel=1e-12)


def test_las_keeps_the_rules_of_the_cwls(tmp_path):
    log = sf.Log(
        "K",
        index=Q([1, 1.0010009, 1.002], "km"),
        values=Q([1e-5, 1, 2e20], "mdarcy"),
        description="K: core",
    )
    well = sf.Well("Łeba", logs=[log])
    sf.io.write_las(well, path := tmp_path / "a.las")
    text = path.read_text("utf-8")
    lines = {line.split(".")[0].strip(): line.split() for line in text.splitlines()}
    assert text.startswith("~V")
    assert "e" not in text.partition("~ASCII")[2]
    assert (lines["STEP"][:3], lines["K"][-3:]) == (["STEP.M", "0", ":"], [":", "K;", "core"])
    assert read_las(path) == well
