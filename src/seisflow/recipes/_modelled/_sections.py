"""A PP and a PS line over six layers, modelled after Asuaje (2016, chapter 2)."""

import attrs
import numpy as np

from seisflow import signal, synthetics
from seisflow.errors._checks import check_count
from seisflow.horizons import Pick
from seisflow.horizons._placement import Event
from seisflow.records import (
    Domain,
    FrozenMap,
    Gather,
    Horizon,
    Layers,
    Material,
    Record,
    Wavelet,
    node,
)
from seisflow.units import RATIO, Floats, Quantity, RatioLike, to_si_scalar
from seisflow.waves._interfaces import Mode

__all__ = ["ModelledSections", "modelled_sections"]

_EVENTS: dict[str, Event] = {
    "Top 2": "peak",
    "Top 3": "peak",
    "Top 4": "trough",
    "Top 5": "peak",
    "Top 6": "trough",
}
_THICKNESS = np.array([500.0, 280.0, 100.0, 25.0, 10.0])
_VP = np.array([2400.0, 2800.0, 3300.0, 2800.0, 3300.0, 2850.0])
_VPVS = np.array([2.2, 2.05, 1.8, 2.0, 1.85, 2.0])
_DENSITY = np.array([2200.0, 2300.0, 2420.0, 2300.0, 2420.0, 2320.0])


@attrs.frozen(kw_only=True)
class ModelledSections(Record):
    """The result of `modelled_sections`.

    Attributes
    ----------
    pp, ps
        The stacks, each in its own time.
    pp_tops, ps_tops
        The true time of each interface at a well on the first trace.
    events
        Whether each interface gives a peak or a trough.
    true_pp, true_ps
        The true time of each interface along the line.
    """

    pp: Gather
    ps: Gather
    pp_tops: FrozenMap[Pick] = attrs.field(repr=False)
    ps_tops: FrozenMap[Pick] = attrs.field(repr=False)
    events: FrozenMap[Event] = attrs.field(repr=False)
    true_pp: FrozenMap[Horizon] = attrs.field(repr=False)
    true_ps: FrozenMap[Horizon] = attrs.field(repr=False)


@node
def modelled_sections(
    *, traces: int = 41, noise: RatioLike = 0.03, rng: np.random.Generator | int = 0
) -> ModelledSections:
    """Model PP and PS stacks over six layers, the thinnest of them 25 m and 10 m thick.

    The layout and the 40 Hz and 25 Hz Ricker wavelets are Asuaje's; the rock properties are
    typical of Alberta. So that one well does not give the answer, the layers arch by 20 m, and
    the Vp/Vs of the second falls from 2.05 to 1.85 over the arch.

    Parameters
    ----------
    traces
        How many traces span the line.
    noise
        The RMS of noise in the wavelet's band, over the largest amplitude of each stack.
    rng
        A generator or a seed.

    Returns
    -------
    ModelledSections
        Both stacks and their wells, with the truth behind them.

    Examples
    --------
    >>> list(sf.recipes.modelled_sections(traces=5).events.values())
    ['peak', 'peak', 'trough', 'peak', 'trough']
    """
    arch = np.exp(-((3 * np.linspace(-1, 1, check_count(traces, "traces"))[:, None]) ** 2) / 2)
    thickness = _THICKNESS - 20 * arch * (np.arange(5) == 0)
    vs = _VP / (_VPVS - 0.2 * arch * (np.arange(6) == 1))
    models = [_layers(*earth) for earth in zip(thickness, vs, strict=True)]
    level, generator = to_si_scalar(noise, RATIO.non_negative, "noise"), np.random.default_rng(rng)
    true_pp = _horizons(2 * thickness / _VP[:-1], "pp_time")
    true_ps = _horizons(thickness / _VP[:-1] + thickness / vs[:, :-1], "ps_time")
    return ModelledSections(
        pp=_section(models, "PP", signal.ricker("40 Hz", dt="2 ms"), level, generator),
        ps=_section(models, "PS", signal.ricker("25 Hz", dt="2 ms"), level, generator),
        pp_tops=_at_well(true_pp),
        ps_tops=_at_well(true_ps),
        events=FrozenMap(_EVENTS, "top"),
        true_pp=true_pp,
        true_ps=true_ps,
    )


def _layers(thickness: Floats, vs: Floats) -> Layers:
    rocks = Material.from_velocities(
        vp=Quantity(_VP, "m/s"), vs=Quantity(vs, "m/s"), density=Quantity(_DENSITY, "kg/m**3")
    )
    return Layers(tops=Quantity(np.append(0, thickness.cumsum()), "m"), material=rocks)


def _section(
    models: list[Layers], mode: Mode, wavelet: Wavelet, noise: float, rng: np.random.Generator
) -> Gather:
    window = ("300 ms", "800 ms") if mode == "PP" else ("500 ms", "1250 ms")
    angles = Quantity([10.0, 20.0, 30.0], "deg")
    stacks = [
        synthetics.stack(model, wavelet=wavelet, angles=angles, mode=mode, dt="2 ms", window=window)
        for model in models
    ]
    samples = np.concatenate([stack.samples for stack in stacks])
    numbers = np.arange(len(models)) + 1
    clean = stacks[0].replace(samples=samples, dt="2 ms", headers={"cdp": numbers})
    white = clean.with_samples(rng.standard_normal(samples.shape))
    hiss = signal.convolve(white, wavelet=wavelet).samples
    return clean.with_samples(samples + noise * np.abs(samples).max() * hiss / hiss.std())


def _horizons(interval_times: Floats, domain: Domain) -> FrozenMap[Horizon]:
    times = Quantity(1e3 * interval_times.cumsum(axis=-1), "ms")
    named = {n: Horizon(times[:, k], domain=domain, name=n) for k, n in enumerate(_EVENTS)}
    return FrozenMap(named, "horizon")


def _at_well(true: FrozenMap[Horizon]) -> FrozenMap[Pick]:
    picks = {name: Pick(h.values[0, 0], crossline=1, domain=h.domain) for name, h in true.items()}
    return FrozenMap(picks, "top")
