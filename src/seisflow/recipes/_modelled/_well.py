"""A modelled offshore well with its checkshots and traces, for which the right tie is known."""

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.records import Domain, Gather, Log, Record, TimeDepth, Wavelet, Well, node
from seisflow.signal import ricker, rotate_phase
from seisflow.units import (
    ANGLE,
    FREQUENCY,
    RATIO,
    TIME,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si_scalar,
)

__all__ = ["ModelledWell", "modelled_well"]

_ELEVATION, _STEP, _DT = 25.0, 0.25, 0.002
_HERTZ = np.fft.rfftfreq(2048, _DT)
_LOGGED = (800.0, 2100.0)
_DISPERSION = 1.02
"""How much faster the sonic is than seismic waves."""
_PS_SLOWNESS = 1.2e-4
_FORMATIONS = {
    # Measured depth of the top, Vp, Vp/Vs, density and gamma ray.
    "Sea floor": (125.0, 1900.0, 3.0, 1950.0, 80.0),
    "Upper shale": (700.0, 2350.0, 2.4, 2200.0, 100.0),
    "Sand": (1050.0, 2700.0, 1.9, 2180.0, 45.0),
    "Marl": (1250.0, 2950.0, 2.05, 2360.0, 70.0),
    "Chalk": (1450.0, 3700.0, 1.85, 2460.0, 20.0),
    "Seal": (1650.0, 3050.0, 2.1, 2420.0, 120.0),
    "Reservoir": (1820.0, 2850.0, 1.65, 2170.0, 30.0),
    "Base reservoir": (1880.0, 3400.0, 1.95, 2470.0, 105.0),
}


@attrs.frozen(kw_only=True)
class ModelledWell(Record):
    """What an interpreter would be given, and the truth behind it.

    Attributes
    ----------
    well, checkshots, trace, ps_trace
        The data. Logs and checkshots are in measured depth.
    shift, phase, wavelet
        What a tie of `trace` should find. The wavelet has that phase.
    time_depth, ps_time_depth
        The true times of each depth on the two traces, shift included.
    """

    well: Well
    checkshots: TimeDepth
    trace: Gather
    ps_trace: Gather
    shift: Quantity
    phase: Quantity
    wavelet: Wavelet
    time_depth: TimeDepth
    ps_time_depth: TimeDepth


@node
def modelled_well(
    *,
    shift: QuantityLike = "12 ms",
    phase: QuantityLike = "30 deg",
    frequency: QuantityLike = "30 Hz",
    noise: RatioLike = 0.2,
    rng: np.random.Generator | int = 0,
) -> ModelledWell:
    """Model a vertical well through thinly bedded rocks under 100 m of water.

    The traces are sums of primaries in the frequency domain, and share no code with the tie. The
    logs have noise, spikes and a gap, cover only part of the earth that the traces hear, and the
    sonics are 2 % fast, so they drift from the checkshots.

    Parameters
    ----------
    shift, phase
        The delay and rotation of both traces.
    frequency
        The peak of the PP Ricker wavelet. That of PS is 0.6 of it.
    noise
        The RMS of noise in the signal's band, over that of the signal beside the logs.
    rng
        Draws the bedding and the noise.

    Returns
    -------
    ModelledWell
        The logs, checkshots and traces, with the truth behind them.

    Examples
    --------
    >>> list(sf.recipes.modelled_well().well)
    ['GR', 'DT', 'DTS', 'RHOB']
    """
    random = np.random.default_rng(rng)
    delay, turn = to_si_scalar(shift, TIME, "shift"), to_si_scalar(phase, ANGLE, "phase")
    peak = to_si_scalar(frequency, FREQUENCY.within(5.0, 80.0), "frequency")
    level = to_si_scalar(noise, RATIO.non_negative, "noise")
    depth, vp, vs, density, gamma = _earth(random)
    # Times to the top of each cell. The receivers are on the sea floor, so S never crosses water.
    down = np.append(0.0, np.cumsum(np.diff(depth) / vp[:-1]))
    up = np.append(0.0, np.cumsum(np.diff(depth) / np.where(vs > 0, vs, vp)[:-1]))
    logged = (depth >= _LOGGED[0]) & (depth < _LOGGED[1])

    def trace(time: Floats, sizes: Floats, hertz: float, domain: Domain) -> Gather:
        lags = np.outer(_HERTZ, time[1:][sizes != 0] + delay)
        samples = _filtered(np.exp(1j * (turn - 2 * np.pi * lags)) @ sizes[sizes != 0], hertz)
        first, last = (time[logged][[0, -1]] / _DT).astype(int)
        hiss = _filtered(np.array([1, 1j]) @ random.normal(size=(2, _HERTZ.size)), hertz)
        samples += level * samples[first:last].std() / hiss[first:last].std() * hiss
        return Gather(samples[: last + 150].astype(np.float32), dt="2 ms", domain=domain)

    def table(time: Floats, rows: slice, domain: Domain = "pp_time") -> TimeDepth:
        return TimeDepth(
            depth=Quantity(depth[rows], "m"), time=Quantity(time[rows], "s"), time_domain=domain
        )

    impedance = vp * density
    normal = np.diff(impedance) / (impedance[1:] + impedance[:-1])
    pulse = ricker(from_si(peak, FREQUENCY), dt="2 ms", length=from_si(6 / peak, TIME))
    return ModelledWell(
        well=_logs(random, *(part[logged] for part in (depth, vp, vs, density, gamma))),
        checkshots=table(np.round(2 * down, 4), slice(0, None, 300)),
        trace=trace(2 * down, normal, peak, "pp_time"),
        ps_trace=trace(down + up, _converted(vs, vp, density), 0.6 * peak, "ps_time"),
        shift=from_si(delay, TIME, "ms"),
        phase=from_si(turn, ANGLE, "deg"),
        wavelet=rotate_phase(pulse, angle=from_si(turn, ANGLE)),
        time_depth=table(2 * down + delay, slice(None)),
        ps_time_depth=table(down + up + delay, slice(None), "ps_time"),
    )


def _earth(random: np.random.Generator) -> tuple[Floats, ...]:
    """Give the top, Vp, Vs, density and gamma ray of thin cells from sea level down."""
    depth = np.arange(_ELEVATION, 2400.0, _STEP)
    tops, *properties = np.array(list(_FORMATIONS.values())).T
    formation = np.searchsorted(tops, depth, "right") - 1
    vp, vpvs, density, gamma = (values[formation] for values in properties)
    bed = np.searchsorted(np.cumsum(2.0 + random.exponential(5.0, 600)), depth)
    stiff, sandy = random.normal(size=(2, 601))[:, bed]
    vp, density = vp * np.exp(0.05 * stiff), density * np.exp(0.012 * stiff - 0.01 * sandy)
    vs, gamma = vp / vpvs * np.exp(0.02 * stiff + 0.04 * sandy), gamma * np.exp(-0.15 * sandy)
    water = formation < 0
    vp[water], vs[water], density[water] = 1500.0, 0.0, 1030.0
    return depth, vp, vs, density, gamma


def _converted(vs: Floats, vp: Floats, density: Floats) -> Floats:
    """Give PS coefficients to first order in contrast and angle (Aki and Richards, 2002)."""
    mean_vs, mean_vp, mean_density = ((part[1:] + part[:-1]) / 2 for part in (vs, vp, density))
    of_density = (mean_vp / 2 + mean_vs) * np.diff(density) / mean_density
    return np.asarray(_PS_SLOWNESS * (of_density + 2 * np.diff(vs)))


def _filtered(response: NDArray[np.complex128], frequency: float) -> Floats:
    """Give the trace of an earth's response to a Ricker wavelet of peak 1."""
    squared = (_HERTZ / frequency) ** 2
    source = 2 / np.sqrt(np.pi) * squared * np.exp(-squared) / frequency
    return np.fft.irfft(response * source) / _DT


def _logs(
    random: np.random.Generator, top: Floats, vp: Floats, vs: Floats, density: Floats, gamma: Floats
) -> Well:
    def log(name: str, values: Floats, unit: str, description: str, spelled: str = "") -> Log:
        measured = Quantity(values * random.normal(1.0, 0.004, values.size), unit)
        index = Quantity(top + _STEP / 2, "m")
        return Log(name, index=index, values=measured, description=description, unit_label=spelled)

    slowness = 1e6 / (_DISPERSION * vp)
    slowness[random.choice(vp.size, 12, replace=False)] *= 1.6
    density = np.where((top > 1330) & (top < 1333), np.nan, density)
    return Well(
        "Modelled-1",
        logs=[
            log("GR", gamma, "", "Gamma ray", "GAPI"),
            log("DT", slowness, "us/m", "Compressional slowness"),
            log("DTS", 1e6 / (_DISPERSION * vs), "us/m", "Shear slowness"),
            log("RHOB", density, "kg/m**3", "Bulk density"),
        ],
        tops={name: Quantity(row[0], "m") for name, row in _FORMATIONS.items()},
        elevation=Quantity(_ELEVATION, "m"),
        water_depth=Quantity(_FORMATIONS["Sea floor"][0] - _ELEVATION, "m"),
    )
