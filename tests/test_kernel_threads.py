"""Kernels give the same bytes when many threads call them at once, as Dask's workers do."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import seisflow as sf
from seisflow import _kernels

THREADS = 8
WATER = sf.Material(bulk="2.25 GPa", density="1000 kg/m**3")


def frame(shares):
    return sf.Material.from_si(2e10 * (1 - shares), 1e10 * (1 - shares), 2650 * (1 - shares))


def zoeppritz(shares):
    return sf.waves.zoeppritz(frame(shares), WATER, angles=sf.Quantity(np.arange(20.0), "deg"))


def median(shares):
    gather = sf.Gather(shares.reshape(100, -1).astype(np.float32), dt="1 ms")
    return sf.signal.median_filter(gather).samples


def christoffel(shares):
    tensor = sf.StiffnessTensor(sf.Quantity(np.diag([9.0, 8, 7, 3, 2, 1]), "GPa"), density="2 g/cc")
    return sf.waves.christoffel(tensor, inclination=sf.Quantity(shares, "rad")).polarization


def self_consistent(shares):
    phases = [sf.rock.mineral("quartz"), WATER]
    return sf.rock.self_consistent(phases, fractions=[1 - shares, shares]).shear.magnitude


def backus(shares):
    return sf.rock.backus(frame(shares), step="1 m", window="9 m").c11.magnitude


def gassmann(shares):
    quartz = sf.rock.mineral("quartz")
    wet = sf.rock.gassmann(frame(shares), mineral=quartz, fluid=WATER, porosity=shares)
    return wet.bulk.magnitude


@pytest.mark.parametrize(
    "work", [zoeppritz, median, christoffel, self_consistent, backus, gassmann]
)
def test_simultaneous_calls_equal_calls_in_turn(work):
    inputs = np.random.default_rng(0).uniform(0.05, 0.3, (THREADS, 25_000))
    together = threading.Barrier(THREADS)

    def at_once(shares):
        together.wait()
        return work(shares)

    with ThreadPoolExecutor(THREADS) as pool:
        found = list(pool.map(at_once, inputs))
    for result, shares in zip(found, inputs, strict=True):
        assert np.isfinite(result).all()
        assert result.tobytes() == work(shares).tobytes()


@pytest.mark.parametrize("threads", [1, 2])
def test_long_work_stops_between_blocks_when_it_is_interrupted(threads):
    begun = []

    def work(block):
        begun.append(block)
        if block.start == 0:
            raise KeyboardInterrupt

    with sf.limit_threads(threads), pytest.raises(KeyboardInterrupt):
        _kernels.over_blocks(work, 1_000_000, least=10)
    assert max(block.stop - block.start for block in begun) == 2500


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_only_on_a_terminal(monkeypatch, capsys, terminal):
    monkeypatch.setattr(_kernels, "_QUIET_SECONDS", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: terminal)
    assert _kernels.spread(abs, range(-9, 0)) == list(range(9, 0, -1))
    assert ("/9" in capsys.readouterr().err) == terminal
