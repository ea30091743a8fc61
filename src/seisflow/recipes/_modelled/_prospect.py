"""A modelled prospect: a channel sand across a dome, with wells, stacks and the true volume."""

import attrs
import numpy as np

from seisflow import signal, waves
from seisflow.errors._checks import check_count
from seisflow.horizons import LayerCake, uncertain_map
from seisflow.inversion import AngleStack, ControlWell
from seisflow.records import FrozenMap, Grid, Horizon, Log, Material, Record, Volume, Well, node
from seisflow.signal._sinc import place_spikes
from seisflow.units import RATIO, Floats, Quantity, RatioLike, to_si_scalar

__all__ = ["ModelledProspect", "modelled_prospect"]

_SIDE, _CREST, _RELIEF, _GROSS, _CONTACT = 4000.0, 1800.0, 90.0, 50.0, 1880.0
_V0, _K = 1850.0, 0.5
_START, _DT, _SAMPLES = 1.46, 0.004, 100
_ABOVE, _BELOW, _LOG_STEP = 620.0, 450.0, 0.5
"""How far the beds reach from the top of the reservoir, and how finely they are logged."""
_SHALE, _SAND = np.array([[2750.0, 1200.0, 2380.0], [2850.0, 1620.0, 2200.0]])
"""Vp, Vs and density in SI."""
_POROSITY, _PER_POROSITY = 0.25, np.array([-1.3, -1.6, -0.75])
"""Of the sand, and what a unit more of it adds to the logarithms of those three."""
_ANGLES = ((4, 9, 14), (18, 22, 26), (29, 33, 37))


@attrs.frozen(kw_only=True)
class ModelledProspect(Record):
    """Modelled data over a prospect, and the answers.

    Attributes
    ----------
    stacks
        Near, middle and far PP stacks.
    wells
        In depth, with ``DT``, ``DTS``, ``RHOB``, ``PHIE``, a text log ``FACIES`` of ``"sand"`` and
        ``"shale"``, and the tops ``"Top"`` and ``"Base"``.
    controls
        The same wells in time, with perfect ties.
    horizons
        The top and base of the reservoir in time, by those names.
    velocity
        A regional law that is 2 % slow, and misses how velocity changes across the map.
    contact
        Of the oil with the water.
    true_depths, true_sand
        The two horizons in depth; and the share of each sample of the stacks that is sand.
    true_net, true_pores
        The thickness of the sand, and the volume of its pores above the contact.
    """

    stacks: tuple[AngleStack[Volume], ...]
    wells: tuple[Well, ...]
    controls: tuple[ControlWell, ...]
    horizons: FrozenMap[Horizon]
    velocity: LayerCake
    contact: Quantity
    true_depths: FrozenMap[Horizon]
    true_sand: Volume
    true_net: Horizon
    true_pores: Quantity


@node
def modelled_prospect(
    *,
    lines: int = 25,
    wells: int = 8,
    noise: RatioLike = 0.2,
    rng: np.random.Generator | int = 0,
) -> ModelledProspect:
    """Model angle stacks and wells over a winding channel that crosses a dome.

    The reservoir is 50 m of thinly bedded shale, with up to 20 to 40 m of sand in the channel. The
    sand has much the P impedance of the shale and a lower Vp/Vs, and the oil changes neither. Each
    trace has exact coefficients and a 30 Hz Ricker wavelet. The channel, the beds, the porosity,
    the overburden's velocity and the places of the wells all change with the seed.

    Parameters
    ----------
    lines
        How many each way, across 4 km.
    wells
        How many. They are vertical, and every second one is in the channel.
    noise
        Its RMS as a share of each stack's. It has the spectrum of the wavelet.
    rng
        A seed or a generator.

    Returns
    -------
    ModelledProspect
        The data, with the truth.

    Examples
    --------
    >>> field = sf.recipes.modelled_prospect(lines=9, wells=4)
    >>> list(field.horizons), len(field.wells)
    (['Top', 'Base'], 4)
    """
    random, level = np.random.default_rng(rng), to_si_scalar(noise, RATIO.non_negative, "noise")
    spacing = _SIDE / (check_count(lines, "lines", least=9) - 1)
    grid = Grid.regular((lines, lines), spacing=Quantity(spacing, "m"))
    earth = _Earth.drawn(grid, random)
    places = earth.well_bins(check_count(wells, "wells"), random)
    axis = _START + _DT * np.arange(_SAMPLES)

    def volume(samples: Floats) -> Volume:
        return Volume(
            samples, dt=Quantity(4.0, "ms"), start=Quantity(1e3 * _START, "ms"), grid=grid
        )

    def surfaces(levels: Floats, unit: str) -> FrozenMap[Horizon]:
        return FrozenMap(
            {
                name: Horizon(Quantity(levels[..., bed], unit), grid=grid, name=name)
                for name, bed in (("Top", earth.top), ("Base", earth.top + 3))
            }
        )

    wavelet, stacks = signal.ricker("30 Hz", dt="4 ms"), []
    for degrees in _ANGLES:
        angles = Quantity(np.array(degrees, dtype=float), "deg")
        # Modelled longer than they are kept, so that events beyond the ends reach in.
        spikes = place_spikes(
            (earth.times[..., 1:] - _START) / _DT + 20, earth.reflectivity(angles), _SAMPLES + 40
        )
        clean, hiss = (
            signal.convolve(volume(part), wavelet=wavelet).samples[..., 20:-20]
            for part in (spikes, random.standard_normal(spikes.shape))
        )
        noisy = volume(clean + level * clean.std() / hiss.std() * hiss)
        stacks.append(AngleStack(noisy, wavelet=wavelet, angles=angles))
    top, base = (earth.depths[..., earth.top + n] for n in (1, 2))
    first, last = (earth.times[..., earth.top + n, None] for n in (1, 2))
    sand = np.maximum(np.minimum(last, axis + _DT / 2) - np.maximum(first, axis - _DT / 2), 0) / _DT
    oil = np.maximum(np.minimum(base, _CONTACT) - top, 0)
    return ModelledProspect(
        stacks=tuple(stacks),
        wells=tuple(earth.well(f"W{n + 1}", at, grid, random) for n, at in enumerate(places)),
        controls=tuple(earth.control(f"W{n + 1}", at, grid, axis) for n, at in enumerate(places)),
        horizons=surfaces(1e3 * earth.times, "ms"),
        velocity=LayerCake(v0=Quantity(0.98 * _V0, "m/s"), k=Quantity(_K, "1/s")),
        contact=Quantity(_CONTACT, "m"),
        true_depths=surfaces(earth.depths, "m"),
        true_sand=volume(sand),
        true_net=Horizon(Quantity(base - top, "m"), grid=grid, name="Sand"),
        true_pores=Quantity(float(np.sum(oil * earth.porosity)) * spacing**2, "m**3"),
    )


@attrs.frozen(eq=False)
class _Earth:
    """The depth and time of each bed's top, as row x column x bed, and its three properties.

    The reservoir is beds `top` to ``top + 2``, and the middle one is the sand.
    """

    depths: Floats
    times: Floats
    rocks: Floats
    porosity: Floats
    top: int

    @classmethod
    def drawn(cls, grid: Grid, random: np.random.Generator) -> "_Earth":
        def wandering(size: float, reach: str) -> Floats:
            flat = Horizon(np.zeros(grid.shape), grid=grid)
            return np.asarray(uncertain_map(flat, error=size, range=reach).draw(random).values.m)

        east, north = np.moveaxis(grid.metres(), -1, 0) / (_SIDE / 2) - 1
        crest = _CREST + _RELIEF * (1.6 * east**2 + 1.3 * north**2)
        bend, phase, offset, width, thickest = random.uniform(
            [2.0, 0.0, -0.25, 0.25, 20.0], [5.0, 2 * np.pi, 0.25, 0.45, 40.0]
        )
        across = (east - offset - 0.25 * np.sin(bend * north + phase)) / width
        sand = np.clip(
            thickest * np.minimum(1.3 * (1 - across**2), 1 + wandering(0.1, "2 km")), 0, 44
        )
        levels = np.cumsum(random.uniform(3.0, 14.0, 160)) - _ABOVE - 14
        levels = levels[((levels < -3) | (levels > _GROSS + 3)) & (levels < _BELOW)]
        top = int(np.searchsorted(levels, 0))
        depths = crest[..., None] + np.insert(levels, top, [0.0, 4.0, 4.0, _GROSS])
        depths[..., top + 2] += sand
        count = depths.shape[-1]
        mixing = np.array([[0.035, 0.0, 0.0], [0.045, 0.03, 0.0], [0.008, 0.0, 0.01]])
        beds = np.stack([mixing @ random.normal(size=(3, count)) for _ in range(3)], axis=-1)
        # Each bed changes across the map, so wells cannot foretell it.
        mix = np.stack([np.ones(grid.shape), wandering(0.4, "3 km"), wandering(0.4, "3 km")])
        rocks = _SHALE[:, None, None, None] * np.exp(np.einsum("pbk,kij->pijb", beds, mix))
        porosity = _POROSITY + wandering(0.02, "2 km")
        shift = _PER_POROSITY[:, None, None] * (porosity - _POROSITY)
        rocks[..., top + 1] = _SAND[:, None, None] * np.exp(shift)
        times = np.cumsum(2 * np.diff(depths) / rocks[0, ..., :-1], axis=-1)
        times = np.pad(times, [(0, 0), (0, 0), (1, 0)])
        above = 2 / _K * np.log1p(_K * crest / (_V0 * (1 + wandering(0.005, "4 km"))))
        return cls(depths, times + (above - times[..., top])[..., None], rocks, porosity, top)

    def reflectivity(self, angles: Quantity) -> Floats:
        upper, lower = (
            Material.from_velocities(
                vp=Quantity(vp.ravel(), "m/s"),
                vs=Quantity(vs.ravel(), "m/s"),
                density=Quantity(density.ravel(), "kg/m**3"),
            )
            for vp, vs, density in (self.rocks[..., :-1], self.rocks[..., 1:])
        )
        found = waves.zoeppritz(upper, lower, angles=angles).real.mean(axis=-1)
        return np.asarray(found.reshape(*self.porosity.shape, -1))

    def well_bins(self, count: int, random: np.random.Generator) -> list[tuple[int, int]]:
        sand = self.depths[..., self.top + 2] - self.depths[..., self.top + 1]
        free, places = np.pad(np.ones(np.subtract(sand.shape, 2), dtype=bool), 1), []
        for number in range(count):
            wanted = free & (sand > 10) if number % 2 == 0 else free
            row, column = random.choice(np.argwhere(wanted if wanted.any() else sand >= 0))
            free[row - 1 : row + 2, column - 1 : column + 2] = False
            places.append((int(row), int(column)))
        return places

    def well(self, name: str, at: tuple[int, int], grid: Grid, random: np.random.Generator) -> Well:
        tops = self.depths[at]
        depth = np.arange(np.ceil(tops[self.top] - 150), tops[self.top] + 200, _LOG_STEP)
        bed = np.searchsorted(tops, depth, "right") - 1
        vp, vs, density = self.rocks[:, *at, bed] * random.normal(1, 0.01, (3, depth.size))
        sand = bed == self.top + 1
        curves = {
            "DT": Quantity(1e6 / vp, "us/m"),
            "DTS": Quantity(1e6 / vs, "us/m"),
            "RHOB": Quantity(density, "kg/m**3"),
            "PHIE": Quantity(
                np.where(sand, self.porosity[at], 0.04) + random.normal(0, 0.01, depth.size)
            ),
        }
        east, north = Quantity(grid.metres()[at], "m")
        return Well(
            name,
            logs=[Log(key, index=Quantity(depth, "m"), values=x) for key, x in curves.items()],
            text_logs={"FACIES": np.where(sand, "sand", "shale")},
            tops={"Top": Quantity(tops[self.top], "m"), "Base": Quantity(tops[self.top + 3], "m")},
            easting=east,
            northing=north,
        )

    def control(self, name: str, at: tuple[int, int], grid: Grid, axis: Floats) -> ControlWell:
        vp, vs, density = self.rocks[:, *at]
        times, edges = self.times[at], np.append(axis - _DT / 2, axis[-1] + _DT / 2)

        def log(mnemonic: str, values: Floats, unit: str) -> Log:
            sums = np.append(0.0, np.cumsum(np.diff(times) * values[:-1]))
            means = Quantity(np.diff(np.interp(edges, times, sums)) / _DT, unit)
            return Log(mnemonic, index=Quantity(1e3 * axis, "ms"), values=means)

        east, north = Quantity(grid.metres()[at], "m")
        return ControlWell(
            name=name,
            p_impedance=log("IP", vp * density, "kg/m**2/s"),
            s_impedance=log("IS", vs * density, "kg/m**2/s"),
            density=log("RHOB", density, "kg/m**3"),
            easting=east,
            northing=north,
        )
