import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import DomainError, InputError, NotFoundError, UnitError
from seisflow.records._frozen import adopt
from seisflow.records._pairing import same_grid
from seisflow.testing import assert_close

Q = sf.Quantity


@pytest.fixture
def gather():
    headers = {"depth": Q([300.0, 100, 200], "ft"), "shot": [1, 2, 1]}
    return sf.Gather(
        np.arange(15, dtype="f4").reshape(3, 5), dt="2 ms", start="1 s", headers=headers
    )


def test_selection_by_time_and_header(gather):
    window = gather.between("1002 ms", "1.006 s")
    assert window.samples[0].tolist() == [1, 2, 3]
    assert_close(window.times, Q([1002, 1004, 1006], "ms"))
    assert gather.where(depth=("30.48 m", "60.96 m"), shot=1).samples[:, 0].tolist() == [10]
    assert gather.sort("shot", "depth").headers["depth"].m.tolist() == [200, 300, 100]
    assert gather[-1].samples.shape == (1, 5)
    with pytest.raises(InputError, match="No trace matches"):
        gather.where(shot=7)
    with pytest.raises(NotFoundError, match="Did you mean 'depth'"):
        gather.headers["dept"]


def test_unchanged_samples_are_shared_and_float32_is_kept(gather):
    for derived in (gather.with_headers(offset="5 m"), gather[1:], gather.between("1 s", "2 s")):
        assert np.shares_memory(derived.samples, gather.samples)
    assert gather.to("%").samples.dtype == np.float32
    fresh = np.ones((3, 5))
    assert np.shares_memory(gather.with_samples(adopt(fresh)).samples, fresh)
    assert not np.shares_memory(gather.with_samples(fresh).samples, fresh)


def test_live_traces():
    samples = [[0, 0], [np.nan, np.nan], [0, 1], [1, 1]]
    gather = sf.Gather(samples, dt="1 ms", headers={"dead": [0, 0, 0, 1]})
    assert gather.live.tolist() == [False, False, True, False]


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"dt": 0.002}, UnitError, "unit of time or length"),
        ({"dt": "0 ms"}, InputError, "dt is zero or less"),
        ({"headers": {"depth": [1, 2, 3]}}, UnitError, "header depth has no unit"),
        ({"headers": {"azimuth": 30}}, UnitError, "an angle"),
        ({"headers": {"shot": [1, 2]}}, InputError, "one for each trace"),
        ({"samples": np.ones((2, 2, 2))}, InputError, "trace x time"),
        ({"domain": "depth"}, DomainError, "must be a length"),
        ({"domain": "twt"}, InputError, "Choose one of"),
    ],
)
def test_a_bad_gather_is_refused(gather, changes, error, message):
    with pytest.raises(error, match=message):
        gather.replace(**changes)


def test_data_in_depth_are_refused_where_time_is_needed(gather):
    assert gather.dt_seconds == 0.002
    with pytest.raises(DomainError, match="in depth"):
        _ = sf.Gather([1, 2], dt="5 m").dt_seconds


def test_three_components_must_line_up(gather):
    with pytest.raises(InputError, match="same traces"):
        sf.ThreeComponent(x=gather, y=gather, z=gather.replace(start="0 s"))
    with pytest.raises(DomainError):
        sf.ThreeComponent(x=gather, y=gather, z=gather.replace(domain="ps_time"))
    with pytest.raises(UnitError, match="one unit"):
        sf.ThreeComponent(x=gather, y=gather, z=gather.replace(unit="m/s"))


def test_a_section_of_a_volume_knows_where_it_is():
    grid = sf.Grid.regular((2, 3), spacing=["10 m", "20 m"], azimuth="90 deg", easting="1 km")
    volume = sf.Volume(np.arange(24).reshape(2, 3, 4), dt="4 ms", grid=grid)
    section = volume.inline(2)
    assert section.samples[:, 0].tolist() == [12, 16, 20]
    assert_close(section.headers["cdp_easting"], "1010 m")
    assert_close(section.headers["cdp_northing"], Q([0, -20, -40], "m"))
    assert volume.crossline(3).samples[:, 0].tolist() == [8, 20]
    assert volume.as_gather().headers["inline"].m.tolist() == [1, 1, 1, 2, 2, 2]
    with pytest.raises(NotFoundError, match="no inline 7"):
        volume.inline(7)
    with pytest.raises(InputError, match="different bins"):
        same_grid(a=grid, b=sf.Grid.regular((2, 3), spacing="10 m"))
