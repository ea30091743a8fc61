"""A slip of unit is refused before anything large is allocated, and the argument is named."""

import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import InputError, UnitError

TRACE = sf.Gather(np.sin(np.arange(100.0)), dt="2 ms")
LOG = sf.Log("GR", index=sf.Quantity([0.0, 1000.0], "m"), values=[1.0, 2.0])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sf.signal.resample(TRACE, dt="1 ps"), "slip of unit.*dt='1 ps'"),
        (lambda: sf.signal.ricker("30 Hz", dt="1 ms", length="1 year"), "length='1 year'"),
        (lambda: sf.petro.block(LOG, length="1 nm"), "length='1 nm'"),
        (lambda: LOG.resample("1 um"), "at a step of 1e-06"),
    ],
)
def test_an_absurd_size_is_refused(call, words):
    with pytest.raises(InputError, match=words) as caught:
        call()
    assert "SEISFLOW_MAX_VALUES" in str(caught.value)


def test_the_limit_can_be_moved_and_spares_what_is_in_step_with_the_input(monkeypatch):
    monkeypatch.setenv("SEISFLOW_MAX_VALUES", "1e3")
    assert sf.signal.resample(TRACE, dt="0.04 ms").samples.size > 4000
    with pytest.raises(InputError, match=r"limit is 1e\+03") as caught:
        sf.signal.resample(TRACE, dt="0.01 ms")
    assert caught.value.argument == "dt"
    monkeypatch.setenv("SEISFLOW_MAX_VALUES", "1e5")
    assert sf.signal.resample(TRACE, dt="0.01 ms").samples.size > 19000
    monkeypatch.setenv("SEISFLOW_MAX_VALUES", "lots")
    with pytest.raises(InputError, match="must be a number"):
        sf.signal.resample(TRACE, dt="1 ms")


def test_running_out_of_memory_names_the_suspects():
    @sf.node
    def greedy(gather: sf.Gather, *, length: str, method: str):
        raise MemoryError("Unable to allocate 3 TiB")

    with pytest.raises(InputError, match=r"3 TiB.*one of: length='5 h'\.$"):
        greedy(TRACE, length="5 h", method="median")


@pytest.mark.parametrize(
    "text", ["Hz**9**9**9", "Hz^(9^(9^9))", "(9)**99**9 Hz", "Hz**1e9", "Hz⁹⁹⁹", "H" * 100_000]
)
def test_text_that_would_hang_the_parser_is_refused(text):
    with pytest.raises(UnitError):
        sf.units.as_quantity(f"30 {text}")


@pytest.mark.parametrize("text", ["kg/m**3", "kg*m^-2*s^-1", "m³/m³", "cm**2/s**0.5", "1/ms", "m3"])
def test_ordinary_powers_pass(text):
    assert sf.units.as_quantity(f"2 {text}").magnitude == 2
