"""A modelled channel sand, with the contrasts of the Colony at Manitou Lake."""

import attrs
import numpy as np

from seisflow import signal, synthetics
from seisflow.errors._checks import check_count
from seisflow.inversion import AngleStack, ControlWell, ElasticModel, Registration
from seisflow.records import Grid, Horizon, Layers, Log, Material, Record, Volume, Well, node
from seisflow.units import (
    DENSITY,
    FREQUENCY,
    IMPEDANCE,
    LENGTH,
    RATIO,
    TIME,
    VELOCITY,
    Floats,
    Kind,
    QuantityLike,
    RatioLike,
    from_si,
    to_si_scalar,
)
from seisflow.waves._interfaces import Mode

__all__ = ["ModelledChannel", "modelled_channel"]

_DT, _PP_END, _PS_END = 0.002, 0.7, 1.5
_RESERVOIR, _THICKEST, _MARKERS = 520.0, 25.0, (250.0, 660.0)
_SHALE, _SAND = (2400.0, 800.0, 2300.0), (2450.0, 1300.0, 2100.0)
"""Vp, Vs and density in SI."""
_STACKS: tuple[tuple[Mode, tuple[int, ...]], ...] = (
    ("PP", (2, 7, 12)),
    ("PP", (20, 25, 30)),
    ("PS", (15, 22, 29)),
)


@attrs.frozen(kw_only=True)
class ModelledChannel(Record):
    """Modelled data over a channel, and the answers.

    Attributes
    ----------
    stacks
        Near and far PP, and PS in its own time.
    wells
        Two on the flanks, and last one in the channel, with perfect ties.
    horizons, ps_horizons
        A marker above, the top of the reservoir, and a marker below, in PP and in PS time.
    thickness
        Of the sand.
    truth, registration
        The model in PP time, and its PS times.
    logs
        The same wells before they are tied: sonics and density in depth, from 200 to 760 m, and
        the top of the sand as ``"Colony"``.
    """

    stacks: tuple[AngleStack[Volume], ...]
    wells: tuple[ControlWell, ...]
    horizons: tuple[Horizon, ...]
    ps_horizons: tuple[Horizon, ...]
    thickness: Horizon
    truth: ElasticModel[Volume]
    registration: Registration[Volume]
    logs: tuple[Well, ...] = ()


@node
def modelled_channel(
    *,
    inlines: int = 1,
    crosslines: int = 41,
    ps_frequency: QuantityLike = "20 Hz",
    noise: RatioLike = 0.1,
    rng: np.random.Generator | int = 0,
) -> ModelledChannel:
    """Model PP and PS stacks over a winding sand channel in folded, thinly bedded shale.

    As in Quijada (2009), Vs rises from 800 to 1300 m/s in the sand while Vp hardly changes and
    density falls, so its top is a trough on PP and a peak on PS. The sand is up to 25 m thick. Each
    trace is modelled in depth with exact coefficients, and PP has a 60 Hz Ricker wavelet.

    Parameters
    ----------
    inlines, crosslines
        How many. The survey is 1 km across whatever their number.
    ps_frequency
        Of the PS Ricker wavelet, in PS time.
    noise
        The RMS of white noise, as a share of each stack's.
    rng
        Draws the beds and the noise.

    Returns
    -------
    ModelledChannel
        The stacks, wells and horizons, with the truth behind them.

    Examples
    --------
    >>> field = sf.recipes.modelled_channel(crosslines=9)
    >>> [stack.mode for stack in field.stacks], [well.name for well in field.wells]
    (['PP', 'PP', 'PS'], ['West', 'East', 'Channel'])
    """
    random, level = np.random.default_rng(rng), to_si_scalar(noise, RATIO.non_negative, "noise")
    shape = check_count(inlines, "inlines"), check_count(crosslines, "crosslines", least=5)
    grid = Grid.regular(shape, spacing=from_si(1000 / (crosslines - 1), LENGTH))
    row, across = np.indices(shape) / (crosslines - 1)
    along = row - row[inlines // 2]
    axis = 0.5 + 0.14 * np.sin(7 * along)
    sand = _THICKEST * np.clip(2 - 2 * ((across - axis) / 0.16) ** 2, 0.0, 1.0)
    tops, rocks, marked = _earth(random, across, along, sand)
    pp, ps = (_times(tops, 1 / rocks[0] + 1 / rocks[leg]) for leg in (0, 1))

    def volume(samples: Floats, kind: Kind) -> Volume:
        return Volume(from_si(samples, kind), dt=from_si(_DT, TIME, "ms"), grid=grid)

    truth = ElasticModel.of(
        [
            volume(_in_time(pp, rocks[0] * rocks[2]), IMPEDANCE),
            volume(_in_time(pp, rocks[1] * rocks[2]), IMPEDANCE),
            volume(_in_time(pp, rocks[2]), DENSITY),
        ]
    )
    registration = Registration(volume(_at(_axis(), pp, ps), TIME))
    frequencies = {"PP": 60.0, "PS": to_si_scalar(ps_frequency, FREQUENCY, "ps_frequency")}
    stacks = []
    for mode, degrees in _STACKS:
        stack = _stack(tops, rocks, grid, mode, degrees, frequencies[mode])
        clean = stack.seismic.samples
        noisy = clean + level * clean.std() * random.standard_normal(clean.shape)
        stacks.append(stack.replace(seismic=stack.seismic.with_samples(noisy)))
    places = {"West": crosslines // 8, "East": -1 - crosslines // 8, "Channel": crosslines // 2}
    return ModelledChannel(
        stacks=tuple(stacks),
        wells=tuple(
            _well(name, (inlines // 2, k), truth, registration) for name, k in places.items()
        ),
        horizons=tuple(Horizon(from_si(pp[..., k], TIME, "ms"), grid=grid) for k in marked),
        ps_horizons=tuple(
            Horizon(from_si(ps[..., k], TIME, "ms"), grid=grid, domain="ps_time") for k in marked
        ),
        thickness=Horizon(from_si(sand, LENGTH), grid=grid, name="Sand"),
        truth=truth,
        registration=registration,
        logs=tuple(
            _logs(name, (inlines // 2, k), tops, rocks, marked[1], grid)
            for name, k in places.items()
        ),
    )


def _earth(
    random: np.random.Generator, across: Floats, along: Floats, sand: Floats
) -> tuple[Floats, Floats, list[int]]:
    """Give the tops of the beds, their three properties, and which tops are horizons."""
    flat = np.cumsum(np.append(0.0, random.uniform(3.0, 14.0, 110)))
    host = (flat > _RESERVOIR - 15) & (flat < _RESERVOIR + _THICKEST + 15)
    flat = np.sort(np.append(flat[~host], _RESERVOIR + np.array([-15, 0, 1, _THICKEST + 15])))
    top = int(np.searchsorted(flat, _RESERVOIR))
    trend = 1 + np.array([[0.22], [0.36], [0.06]]) * (flat / _RESERVOIR - 1)
    mixing = np.array([[0.045, 0.0, 0.0], [0.06, 0.04, 0.0], [0.01, 0.0, 0.012]])
    beds = np.array(_SHALE)[:, None] * trend * np.exp(mixing @ random.normal(size=(3, flat.size)))
    beds[:, top - 1 : top + 2] = np.array([_SHALE, _SAND, _SHALE]).T
    fold = 0.025 * np.sin(5 * across + 1) + 0.03 * along
    tops = flat * (1 + fold[..., None])
    tops[..., top + 1] = tops[..., top] + np.maximum(sand, 1e-3)
    rocks = beds[:, None, None] * np.ones_like(tops)
    # Shear velocity above the first marker varies in a way that wells on the flanks cannot tell.
    above, below = map(int, np.searchsorted(flat, _MARKERS))
    rocks[1, ..., :above] *= 1 - 0.025 * np.sin(np.pi * across[..., None]) ** 2
    return tops, rocks, [above, top, below]


def _times(tops: Floats, slowness: Floats) -> Floats:
    delays = np.cumsum(np.diff(tops) * slowness[..., :-1], axis=-1)
    return np.pad(delays, [(0, 0), (0, 0), (1, 0)])


def _axis() -> Floats:
    return _DT * np.arange(round(_PP_END / _DT) + 1.0)


def _at(times: Floats, knots: Floats, values: Floats) -> Floats:
    rows = [np.interp(times, knots[at], values[at]) for at in np.ndindex(knots.shape[:-1])]
    return np.reshape(rows, (*knots.shape[:-1], -1))


def _in_time(tops: Floats, values: Floats) -> Floats:
    """Average beds over each sample's interval of time."""
    edges = np.clip(np.append(_axis() - _DT / 2, _PP_END + _DT / 2), 0.0, None)
    return np.asarray(np.diff(_at(edges, tops, _times(tops, values))) / np.diff(edges))


def _stack(
    tops: Floats, rocks: Floats, grid: Grid, mode: Mode, degrees: tuple[int, ...], frequency: float
) -> AngleStack[Volume]:
    wavelet = signal.ricker(from_si(frequency, FREQUENCY), dt=from_si(_DT, TIME, "ms"))
    angles = [f"{angle} deg" for angle in degrees]
    window = from_si([0.0, _PP_END if mode == "PP" else _PS_END], TIME)
    traces = []
    for row, column in np.ndindex(grid.shape):
        vp, vs, density = rocks[:, row, column]
        material = Material.from_velocities(
            vp=from_si(vp, VELOCITY), vs=from_si(vs, VELOCITY), density=from_si(density, DENSITY)
        )
        layers = Layers(tops=from_si(tops[row, column], LENGTH), material=material)
        traces.append(
            synthetics.stack(
                layers, wavelet=wavelet, angles=angles, mode=mode, dt=wavelet.dt, window=window
            )
        )
    samples = np.reshape([trace.samples for trace in traces], (*grid.shape, -1))
    seismic = Volume(samples, dt=wavelet.dt, grid=grid, domain=traces[0].domain)
    return AngleStack(seismic, wavelet=wavelet, angles=angles, mode=mode)


def _well(
    name: str, at: tuple[int, int], truth: ElasticModel[Volume], times: Registration[Volume]
) -> ControlWell:
    def log(mnemonic: str, volume: Volume) -> Log:
        return Log(mnemonic, index=volume.times, values=volume.as_quantity()[at])

    east, north = from_si(truth.density.grid.metres()[at], LENGTH)
    return ControlWell(
        name=name,
        p_impedance=log("IP", truth.p_impedance),
        s_impedance=log("IS", truth.s_impedance),
        density=log("RHOB", truth.density),
        ps_time=log("PS_TIME", times.ps_time),
        easting=east,
        northing=north,
    )


def _logs(
    name: str, at: tuple[int, int], tops: Floats, rocks: Floats, sand: int, grid: Grid
) -> Well:
    depth = np.arange(200.0, 760.0, 0.25)
    beds = rocks[:, *at, np.searchsorted(tops[at], depth, side="right") - 1]
    curves = zip(("VP", "VS", "RHOB"), beds, (VELOCITY, VELOCITY, DENSITY), strict=True)
    index = from_si(depth, LENGTH)
    east, north = from_si(grid.metres()[at], LENGTH)
    return Well(
        name,
        logs=[Log(key, index=index, values=from_si(values, kind)) for key, values, kind in curves],
        tops={"Colony": from_si(tops[at][sand], LENGTH)},
        easting=east,
        northing=north,
    )
