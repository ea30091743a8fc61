"""The public files besides SEG-Y and LAS load as what they are, or are refused with the cause."""

import re
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import seisflow as sf
from seisflow.errors import DataWarning, FileError
from seisflow.io._findings import examine

# What `seisflow info` finds; a count is of rows or traces.
FOUND = {
    "f3/Checkshot/F02-1_TD.txt": ("table", 25),
    "f3/Tops/F02-1_markers.txt": ("table", 25),
    "f3/Tops/F3-well-markers.xls": ("workbook", 97),
    "f3/Track/F02-1.track": ("table", 2),
    "grids/*.gri": ("horizon (binary IRAP)", None),
    "horizons/OdT/*/Nimitz_H1*": ("horizon (columns)", None),
    "horizons/OdT/*/Test_Multi*": ("horizon (columns)", None),
    "horizons/Petrel/*.txt": ("horizon (IESX)", None),
    "horizons/xtgeo/zmap_example*.zmap": ("horizon (ZMAP+)", None),
    "poseidon/boreas1/Boreas1_dev.txt": ("table", 134),
    "refraction/coordinates.txt": ("table", 45),
    "refraction/shot*.dat": ("SEG-2", 24),
    "safod/PGSI*.txt": ("table", 80),
    "sws/*.sdb": ("table", 6),
    "thomsen/*.csv": ("table", 58),
    "volve/*_core.csv": ("table", 728),
    "volve/*_petrel.dev": ("table", 470),
    "volve/*.DLIS": ("DLIS", None),
    "wells/*.xlsx": ("workbook", 19),
}
REFUSED = {
    "refraction/picks.sgt": "pyGIMLi's unified format",
    "safod/geo_surv_shot_*": "Bare samples without headers",
    "serem/*.mat": "MATLAB file",
    "sws/*.BH?": "SAC file.*from_obspy",
}
READERS = [name for name in sf.io.__all__ if re.match("read_(?!three)", name)]


def matching(field_data, pattern):
    paths = sorted(field_data(".").glob(pattern))
    assert paths, pattern
    return paths


@pytest.mark.parametrize(("pattern", "expected"), FOUND.items())
def test_a_file_is_known_by_its_content(field_data, pattern, expected):
    for path in matching(field_data, pattern):
        found = examine(path, None)
        assert (found["format"], found.get("rows", found.get("traces"))) == expected


@pytest.mark.parametrize(("pattern", "cause"), REFUSED.items())
def test_a_file_is_refused_with_its_true_cause(field_data, pattern, cause):
    for path in matching(field_data, pattern):
        with pytest.raises(FileError, match=cause):
            examine(path, None)


def test_tables_of_numbers_agree_with_numpy(field_data):
    for name, options in {
        "safod/PGSIarray_rec_coords_pos1.txt": {"skiprows": 1},
        "refraction/coordinates.txt": {},
        "volve/15_9-F-12_Survey_Data.csv": {"skiprows": 1, "delimiter": ","},
    }.items():
        table = sf.io.read_table(path := field_data(name))
        assert_array_equal(np.transpose([c.m for c in table.values()]), np.loadtxt(path, **options))


def test_volve_logs_as_a_table(field_data):
    with pytest.warns(DataWarning, match="-999 in 196 of 4101 rows"):
        well = sf.io.read_logs(path := field_data("volve/15_9-19A_logs.csv"))
    theirs = np.genfromtxt(path, delimiter=",", skip_header=2)
    theirs[theirs == -999] = np.nan
    assert_allclose(np.transpose([well.index.m, *(log.values.m for log in well.logs)]), theirs)


@pytest.mark.parametrize(
    ("name", "right", "also"),
    [
        ("volve/15_9-F-15_input.DLIS", "read_dlis", "dlis"),
        ("grids/topvolantis.gri", "read_horizon", "horizon"),
        ("refraction/shot1.dat", "read_seg2", "seg2"),
        ("cubes/f3.sgy", "read_segy", "segy|volume"),
        ("formats/lasio/2.0/sample_2.0.las", "read_las", "las|checkshots|deviation|tops|table"),
    ],
)
def test_the_wrong_reader_names_the_right_one(field_data, name, right, also):
    for reader in (reader for reader in READERS if not re.search(also, reader)):
        with (
            warnings.catch_warnings(action="ignore", category=DataWarning),
            pytest.raises(FileError, match=right),
        ):
            getattr(sf.io, reader)(field_data(name))
