import numpy as np
import pytest

import seisflow as sf


@pytest.mark.parametrize("traces", [slice(None), slice(None, None, -3), [40, 2, 3, 4, 17, 9, 2]])
def test_traces_shared_among_threads_keep_their_order_and_headers(tmp_path, monkeypatch, traces):
    samples = np.random.default_rng(0).standard_normal((41, 10), dtype=np.float32)
    gather = sf.Gather(samples, dt="2 ms", headers={"cdp": 100 + np.arange(41)})
    sf.io.write_segy(gather, tmp_path / "line.sgy")
    monkeypatch.setattr("seisflow._kernels._cores", lambda: 3)
    monkeypatch.setattr("seisflow.io._segy._file._THREAD_BYTES", 1)
    monkeypatch.setattr("seisflow.io._segy._file._BLOCK_BYTES", 1000)
    found = sf.io.read_segy(tmp_path / "line.sgy", traces=traces)
    np.testing.assert_array_equal(found.samples, samples[traces])
    np.testing.assert_array_equal(found.headers["cdp"].magnitude, 100 + np.arange(41)[traces])
