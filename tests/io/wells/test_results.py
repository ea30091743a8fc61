import attrs
import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import InputError
from seisflow.records import Flag, Flagged

Q = sf.Quantity
DELAY = sf.Estimate(
    Q([1.0, 2, 3], "ms"), Q([0.1, 0.2, 0.3], "ms"), flags=[Flag("at max_shift", "at_limit")]
)


@attrs.frozen
class Profile(Flagged):
    depth: sf.Quantity
    band: sf.Quantity
    delay: sf.Estimate
    misfit: float


PROFILE = Profile(
    Q([5.0, 6, 7], "m"), Q([5, 50], "Hz"), DELAY, 0.5, flags=[Flag("few, bad", "few_data")]
)


def test_an_estimate_among_columns_keeps_its_errors_and_flags(tmp_path):
    sf.io.write_table({"depth": PROFILE.depth, "delay": DELAY}, tmp_path / "a.csv")
    table = sf.io.read_table(tmp_path / "a.csv")
    assert (
        sf.Estimate(table["delay"], table["delay_error"], flags=table["delay_flags"][:1].tolist())
        == DELAY
    )


def test_a_result_keeps_its_flags_in_a_table_and_in_pandas(tmp_path):
    sf.io.write_table(PROFILE, tmp_path / "a.csv")
    table, frame = sf.io.read_table(tmp_path / "a.csv"), sf.io.to_pandas(PROFILE)
    assert list(table) == list(frame) == ["depth", "delay", "delay_error", "misfit", "flags"]
    assert set(table["flags"]) == set(frame["flags"]) == {"few, bad; at max_shift"}
    assert frame.attrs["flags"] == {"few, bad": "few_data", "at max_shift": "at_limit"}
    assert (frame["delay_error"].tolist(), frame.attrs["units"]["delay"]) == ([0.1, 0.2, 0.3], "ms")


def test_a_result_of_maps_has_no_table():
    with pytest.raises(InputError, match="flags_of"):
        sf.io.to_pandas(sf.Estimate(np.ones((2, 2)), np.ones((2, 2))))
