"""What is saved comes back with every field, dtype and unit."""

import inspect
import runpy
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import seisflow as sf
from seisflow.testing import strategies

ROOT = Path(__file__).parents[1]
spelled_out = runpy.run_path(str(ROOT / "tests/io/archive/spelled_out.py"))["spelled_out"]
NEED_NO_ARGUMENTS = [
    name
    for name in strategies.__all__
    if all(
        parameter.default is not parameter.empty
        for parameter in inspect.signature(getattr(strategies, name)).parameters.values()
    )
    and name != "defects"
]


@pytest.mark.parametrize("name", NEED_NO_ARGUMENTS)
@settings(max_examples=max(5, settings().max_examples // 5))
@given(data=st.data())
def test_a_file_and_json_give_back_the_record(name, data):
    record = data.draw(getattr(strategies, name)())
    with tempfile.TemporaryDirectory() as folder:
        sf.io.save(record, Path(folder, "record.zip"))
        assert spelled_out(sf.io.load(Path(folder, "record.zip"))) == spelled_out(record)
    assert spelled_out(sf.io.from_json(sf.io.to_json(record))) == spelled_out(record)
