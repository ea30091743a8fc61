import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import InputError


@pytest.fixture(scope="module")
def tied():
    field = sf.recipes.modelled_well()
    return sf.welltie.tie(field.well, field.trace, time_depth=field.checkshots)


def test_the_panel_shows_both_traces_running_down_with_the_tops(tied):
    log, wiggles, overlay, wavelet = sf.plot.tie(tied)
    assert all(ax.yaxis_inverted() for ax in (log, wiggles, overlay, wavelet))
    assert log.get_ylabel() == "Time (ms)"
    assert f"correlation {tied.correlation:.2f}" in wiggles.get_title()
    for line, trace in zip(overlay.lines, (tied.synthetic, tied.trace), strict=False):
        np.testing.assert_allclose(line.get_xdata()[::4], trace.samples[0], atol=1e-6)
    tops = {text.get_text(): text.get_position()[1] for text in overlay.texts}
    assert tops["Chalk"] == pytest.approx(tied.tops["Chalk"].m_as("ms"))


def test_drift_is_drawn_where_there_are_checkshots(tied):
    times, drift = sf.plot.time_depth(tied)
    assert times.yaxis_inverted()
    assert times.get_ylabel() == "Measured depth (m)"
    shots, correction, final = (line.get_xdata() for line in drift.lines)
    np.testing.assert_allclose(shots, tied.calibration.drift.values.m_as("ms"))
    np.testing.assert_allclose(final - correction, tied.shift.m_as("ms"))
    assert len(sf.plot.time_depth(tied.calibration)[1].lines) == 2
    assert len(sf.plot.time_depth(tied.time_depth)) == 1
    with pytest.raises(InputError, match="not a Well"):
        sf.plot.time_depth(tied.well)
