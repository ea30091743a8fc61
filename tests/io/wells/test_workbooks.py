import contextlib
import json
import warnings

import numpy as np
import openpyxl
import pytest

import seisflow as sf
from seisflow.cli import main
from seisflow.errors import (
    AmbiguityError,
    DataWarning,
    FileError,
    InputError,
    NotFoundError,
    SeisflowError,
)

Q = sf.Quantity
TOPS = [
    ["Tops, final"],
    [],
    [None, "Well", "Formation", "MD"],
    [None, None, None, "m"],
    [None, "A", 'Hod "upper"', 1.234],
    [],
    [None, None, "#1 Sand", "2,5"],
    [None, "B", "Tor", 7],
]


@pytest.fixture
def workbook(tmp_path):
    def save(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def test_titles_blank_rows_and_wells(workbook):
    path = workbook(Notes=[["Read me"]], Tops=TOPS)
    assert dict(sf.io.read_tops(path, well="A")) == {
        'Hod "upper"': Q(1.234, "m"),
        "#1 Sand": Q(2.5, "m"),
    }
    with pytest.raises(AmbiguityError, match="2 wells"):
        sf.io.read_tops(path)


@pytest.mark.parametrize(
    "read",
    ["read_checkshots", "read_deviation", "read_logs", "read_picks", "read_table", "read_horizon"],
)
def test_every_reader_gives_the_same_as_from_text(workbook, saved, read):
    rows = [["MD (m)", "Two-way time (ms)", "Inc", "Azi"], [0, 0, 0, 0], [1000, 800.125, 10, 45]]
    if read == "read_horizon":
        rows = [["Inline", "Crossline", "TWT (ms)"], [1, 1, 800], [1, 2, 801.125]]
    text = saved("\n".join(",".join(map(str, row)) for row in rows), "book.csv")
    assert getattr(sf.io, read)(workbook(A=rows)) == getattr(sf.io, read)(text)


def test_the_choice_of_sheet(workbook, saved, capsys):
    path = workbook(
        **{name: [["Top", "MD (m)"], ["Hod", at]] for name, at in (("A-1", 1), ("B-2", 2))}
    )
    with pytest.warns(DataWarning, match="'A-1' was read, though 'B-2'.*sheet="):
        assert sf.io.read_tops(path)["Hod"].m == 1
    for choice in {"sheet": 2}, {"sheet": "b-2"}, {"well": "B-2"}:
        assert sf.io.read_tops(path, **choice)["Hod"].m == 2
    with pytest.raises(NotFoundError, match="B-2"):
        sf.io.read_tops(path, sheet="C")
    with pytest.raises(InputError, match="not a workbook"):
        sf.io.read_tops(saved("Top,MD (m)\nHod,1"), sheet=1)
    assert main(["info", str(path), "--json", "--sheet", "2"]) == 0
    assert json.loads(capsys.readouterr().out)["sheet"] == "B-2"


def test_each_reader_finds_its_own_sheet(workbook):
    path = workbook(
        Cover=[["Well", "A-1"], ["KB", 25]],
        Old_tops=[["Top", "MD (m)"], ["Hod", 1]],
        Tops=[["Top", "MD (m)"], ["Hod", 2]],
        Survey=[["MD (m)", "Inc", "Azi"], [0, 0, 0], [100, 2, 90]],
    )
    book = openpyxl.load_workbook(path)
    book["Old_tops"].sheet_state = "hidden"
    book.save(path)
    assert sf.io.read_tops(path)["Hod"].m == 2
    assert sf.io.read_tops(path, sheet="Old_tops")["Hod"].m == 1
    assert sf.io.read_deviation(path).azimuth[-1] == Q(90, "deg")
    with pytest.warns(DataWarning, match="'Tops' was read, though 'Cover', 'Survey'"):
        sf.io.read_table(path)


def test_formulas_without_values_are_reported(workbook):
    path = workbook(A=[["MD (m)", "OWT (ms)", "TWT (ms)"], [0, 0, "=2*B2"], [1000, 400, "=2*B3"]])
    with pytest.warns(DataWarning, match="never calculated"):
        assert sf.io.read_checkshots(path).time[-1] == Q(800, "ms")


def test_an_error_names_the_row(workbook):
    with pytest.raises(FileError, match="line 5: 'l000'"):
        sf.io.read_checkshots(
            workbook(A=[[], [], ["MD (m)", "TWT (ms)"], [0, 0], ["l000", 8], [2000, 1600]])
        )


def test_a_stray_cell_cannot_exhaust_the_memory(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(FileError, match="stray cell"):
        sf.io.read_table(tmp_path / "a.xlsx")


def survives_damage(whole, saved):
    rng = np.random.default_rng(0)
    for trial in range(60):
        damaged = np.frombuffer(whole, np.uint8).copy()
        damaged[rng.integers(len(whole), size=4)] = rng.integers(256, size=4)
        end = rng.integers(len(whole)) if trial % 4 == 0 else None
        with (
            warnings.catch_warnings(action="ignore", category=DataWarning),
            contextlib.suppress(SeisflowError),
        ):
            assert sf.io.read_table(saved(damaged[:end].tobytes()))


def test_damage_gives_a_table_or_an_error(workbook, saved):
    survives_damage(workbook(Tops=TOPS).read_bytes(), saved)


def test_the_public_workbooks(field_data, saved):
    tops = sf.io.read_tops(
        path := field_data("f3/Tops/F3-well-markers.xls"), well="F02-01", depth_unit="m"
    )
    text = sf.io.read_tops(field_data("f3/Tops/F02-1_markers.txt"), depth_unit="m")
    assert tops["MFS10"] == text["MFS10"] == Q(683.31, "m")
    survey = sf.io.read_deviation(field_data("wells/P-135_deviation_survey.xlsx"), depth_unit="m")
    assert (len(survey.depth), survey.depth[-1], survey.inclination[-1]) == (
        19,
        Q(936, "m"),
        Q(5, "deg"),
    )
    survives_damage(path.read_bytes(), saved)
