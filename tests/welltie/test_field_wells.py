import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import DataWarning
from seisflow.welltie import tie


@pytest.fixture(scope="module")
def torosa(field_data):
    def path(name):
        return field_data(f"poseidon/torosa1/Torosa1{name}")

    well, trace = (
        sf.io.read_las(path("Decim.LAS")),
        sf.io.read_segy(path("_seismic_alongwell_0_0.sgy")),
    )
    return well, trace, sf.io.read_checkshots(path("_TZV_DEPTH_CS_CALIBRATED_LOGS.LAS"))


def test_torosa(torosa):
    well, trace, table = torosa
    found = tie(well, trace, time_depth=table)
    assert found.correlation >= 0.85
    assert 6 <= found.shift.m_as("ms") <= 13
    assert abs(found.phase.m_as("deg")) < 15
    assert found.window.m_as("s") == pytest.approx([2.46, 2.99], abs=0.01)
    assert tie(well, trace, time_depth=table, wavelet="least_squares").blind_correlation > 0.8


def test_torosa_in_feet(torosa):
    well, trace, table = torosa
    other = well.with_logs(well["BATC"].to("us/m"), well["RHOZ"].to("lb/ft**3")).to(index="ft")
    metric = tie(well, trace, time_depth=table)
    imperial = tie(other, trace, time_depth=table.replace(depth=table.depth.to("ft")))
    assert imperial.correlation == pytest.approx(metric.correlation, abs=1e-7)
    assert imperial.shift.m == pytest.approx(metric.shift.m, abs=1e-4)


def test_boreas(field_data):
    def path(name):
        return field_data(f"poseidon/boreas1/Boreas1{name}")

    with pytest.warns(DataWarning):
        table = sf.io.read_checkshots(path("_vel.txt"))
    well, trace = (
        sf.io.read_las(path("Decim.las")),
        sf.io.read_segy(path("_seismic_alongwell_0_0.sgy")),
    )
    with pytest.warns(DataWarning, match="Density is missing over 22 m"):
        found = tie(well, trace, time_depth=table)
    assert found.correlation >= 0.58
    assert found.window.m_as("s") == pytest.approx([2.71, 3.31], abs=0.01)


def test_the_poor_tie_at_f3_says_so(field_data):
    with field_data("f3/export_inline362.ascii").open() as rows:
        row = next(row.split() for row in rows if row.split()[1] == "336")
    trace = sf.Gather(np.array(row[2:], float), dt="4 ms")
    with pytest.warns(DataWarning):
        table = sf.io.read_checkshots(field_data("f3/Checkshot/F02-1_TD.txt"))
    well = sf.io.read_las(field_data("f3/Lasfiles/F02-1_logs.las"))
    with (
        pytest.warns(DataWarning, match="by chance"),
        pytest.warns(DataWarning, match="14 % slower"),
    ):
        found = tie(well, trace, time_depth=table)
    # The checkshots fix the time to a sample, once the one just above the log is used.
    assert abs(found.shift.m_as("ms")) < 4


def test_the_volve_sonic_starts_in_casing(field_data):
    well = sf.io.read_las(field_data("volve/15-9-19_SR_COMP.las"))
    with (
        pytest.warns(DataWarning, match="range of rocks"),
        pytest.warns(DataWarning, match="casing"),
    ):
        sonic = sf.welltie.edit_logs(well)["AC"].trim()
    assert sonic.index[0].m_as("m") == pytest.approx(3567, abs=1)
    assert sonic.values.m_as("us/ft")[:100].min() > 65
