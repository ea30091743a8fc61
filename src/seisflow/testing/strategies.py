"""Hypothesis strategies for physically valid records, in mixed units.

Examples shrink toward few samples, round numbers and SI units. Where a size can be given, it is
a number or a strategy for one.
"""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any, Literal, TypeAlias, TypeVar, get_args

import numpy as np
from scipy.spatial.transform import Rotation

from seisflow import rock, units
from seisflow.errors._checks import check_choice
from seisflow.records import (
    Deviation,
    Domain,
    Estimate,
    Gather,
    Grid,
    Horizon,
    Layers,
    Log,
    Material,
    StiffnessTensor,
    ThreeComponent,
    TimeDepth,
    Volume,
    Wavelet,
    Well,
)
from seisflow.testing._full_tensors import as_tensor, turned_tensor
from seisflow.testing._hypothesis import arrays, hypothesis, st
from seisflow.testing._units import restate
from seisflow.testing.defects import DEFECTS, field_noise
from seisflow.units import Floats, Quantity, RatioLike

__all__ = [
    "damaged",
    "defects",
    "deviations",
    "estimates",
    "fluids",
    "fractions",
    "gathers",
    "grids",
    "horizons",
    "in_any_units",
    "layers",
    "logs",
    "materials",
    "minerals",
    "quantities",
    "rotations",
    "stiffness_tensors",
    "three_components",
    "time_depths",
    "volumes",
    "wavelets",
    "wells",
]

Value = TypeVar("Value")
Size = int | st.SearchStrategy[int]
Shape = int | tuple[int, ...]
SymmetryName: TypeAlias = Literal[
    "isotropic", "vti", "hti", "tilted", "orthorhombic", "monoclinic", "triclinic"
]

_FEW, _SEVERAL, _MANY = st.integers(1, 6), st.integers(2, 8), st.integers(8, 64)
_INTERVALS = st.sampled_from([0.002, 0.001, 0.004, 0.0005])
_LEVELS = 1000


@st.composite
def in_any_units(draw: st.DrawFn, value: Value) -> Value:
    """Generate the same quantity, record or container of them, in other units.

    Parameters
    ----------
    value
        What to express in other units.

    Returns
    -------
    SearchStrategy
        Of values equal to the one given.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.is_pure(sf.records.as_velocity, strategies.in_any_units(sf.Quantity(400, "us/m")))
    """
    restated: Value = restate(value, lambda names: draw(st.sampled_from(names)))
    return restated


@st.composite
def quantities(draw: st.DrawFn, low: RatioLike, high: RatioLike, *, shape: Shape = ()) -> Quantity:
    """Generate values from low to high, as in ``quantities("1500 m/s", "6 km/s")``.

    Parameters
    ----------
    low
        The least value.
    high
        The greatest value.
    shape
        That of the arrays inside; by default single values.

    Returns
    -------
    SearchStrategy
        Of quantities.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.ignores_units(np.sin, strategies.quantities("10 deg", "80 deg"))
    """
    ends = units.as_quantity([low, high], name="(low, high)")  # type: ignore[arg-type]
    values = draw(_between(ends.magnitude[0], ends.magnitude[1], shape))
    return draw(in_any_units(Quantity(values[()], ends.units)))


@st.composite
def fractions(draw: st.DrawFn, count: Size = _SEVERAL) -> Floats:
    """Generate volume fractions that sum to one; some may be zero.

    Parameters
    ----------
    count
        A strategy for the number of fractions.

    Returns
    -------
    SearchStrategy
        Of arrays.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.is_pure(np.cumsum, strategies.fractions())
    """
    weights = draw(_between(0, 1, _size(draw, count)))
    weights[0] += not weights.any()
    return np.asarray(weights / weights.sum())


@st.composite
def rotations(draw: st.DrawFn) -> Floats:
    """Generate 3 x 3 rotation matrices.

    Returns
    -------
    SearchStrategy
        Of arrays.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.is_inverse(np.transpose, np.linalg.inv, strategies.rotations())
    """
    angles = draw(_between(0, 360, 3))
    return np.asarray(Rotation.from_euler("zyz", angles, degrees=True).as_matrix())


@st.composite
def materials(draw: st.DrawFn, *, shape: Shape = ()) -> Material:
    """Generate rocks: Vp from 1.5 to 6.5 km/s, Vp/Vs from 1.45 to 4, 1.8 to 3 g/cm³.

    Parameters
    ----------
    shape
        That of the arrays inside; by default single values.

    Returns
    -------
    SearchStrategy
        Of `Material` records.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.ignores_units(lambda rock: rock.p_impedance, strategies.materials())
    """
    vp = draw(_between(1500, 6500, shape))
    return Material.from_velocities(
        vp=Quantity(vp, "m/s"),
        vs=Quantity(vp / draw(_between(1.45, 4, shape)), "m/s"),
        density=Quantity(draw(_between(1800, 3000, shape)), "kg/m**3"),
    )


@st.composite
def minerals(draw: st.DrawFn, *, shape: Shape = ()) -> Material:
    """Generate minerals, from soft clay to pyrite.

    Parameters
    ----------
    shape
        That of the arrays inside; by default single values.

    Returns
    -------
    SearchStrategy
        Of `Material` records.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.ignores_units(sf.rock.isotropic_tensor, strategies.minerals())
    """
    bulk = draw(_between(15e9, 150e9, shape))
    shear, density = bulk * draw(_between(0.25, 1.25, shape)), draw(_between(2000, 5000, shape))
    return Material.from_si(bulk, shear, density)


@st.composite
def fluids(draw: st.DrawFn, *, shape: Shape = ()) -> Material:
    """Generate pore fluids, from shallow gas to heavy brine.

    Parameters
    ----------
    shape
        That of the arrays inside; by default single values.

    Returns
    -------
    SearchStrategy
        Of `Material` records without shear.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.ignores_units(lambda fluid: fluid.vp, strategies.fluids())
    """
    bulk = 10 ** draw(_between(7, 9.6, shape))
    return Material.from_si(bulk, np.zeros(()), draw(_between(50, 1250, shape)))


@st.composite
def stiffness_tensors(
    draw: st.DrawFn, *, shape: Shape = (), symmetry: SymmetryName | None = None
) -> StiffnessTensor:
    """Generate positive-definite tensors, shrinking toward isotropy.

    Parameters
    ----------
    shape
        Of the batch; by default one tensor.
    symmetry
        ``"isotropic"``, ``"vti"``, ``"hti"``, ``"tilted"``, ``"orthorhombic"``, ``"monoclinic"`` or
        ``"triclinic"``. These are rocks: shales with epsilon to 0.4, delta from -0.1 to 0.3 and
        gamma to 0.5, and sets of fractures with weaknesses to 0.3. All but the tilted and the
        triclinic are given in their own axes. By default any of the 21 stiffnesses may differ.

    Returns
    -------
    SearchStrategy
        Of `StiffnessTensor` records.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.ignores_rotation(sf.rock.kelvin_moduli, strategies.stiffness_tensors(symmetry="vti"))
    """
    check_choice(symmetry, (None, *get_args(SymmetryName)), "symmetry")
    material = draw(materials(shape=shape))
    isotropic, density = as_tensor(material).si()
    if symmetry is None:
        # Distorting a Cholesky factor by a matrix near the identity keeps the product definite.
        distortion = np.eye(6) + 0.06 * draw(_signed((*density.shape, 6, 6)))
        factor = np.linalg.cholesky(isotropic) @ distortion
        return StiffnessTensor.from_si(factor @ factor.swapaxes(-1, -2), density)
    tensor = as_tensor(material)
    if symmetry not in ("isotropic", "hti"):
        epsilon = draw(_between(0, 0.4, shape))
        # In soft rock, a delta much above epsilon would give some strain a negative energy.
        delta = epsilon * (0.25 + 0.5 * draw(_signed(shape)))
        gamma = np.minimum(epsilon * draw(_between(0.5, 1.25, shape)), 0.5)
        tensor = rock.from_thomsen(
            vp0=material.vp,
            vs0=material.vs,
            density=material.density,
            epsilon=epsilon,
            delta=delta,
            gamma=gamma,
        )
    sets = {"hti": 1, "orthorhombic": 1, "monoclinic": 2, "triclinic": 2}.get(symmetry, 0)
    for number in range(sets):
        fractures = rock.Fractures(
            normal_weakness=draw(_between(0, 0.3, shape)),
            tangential_weakness=draw(_between(0, 0.3, shape)),
            azimuth=Quantity(number * draw(_between(20, 70, shape)), "deg"),
            inclination=Quantity(60 if number and symmetry == "triclinic" else 90, "deg"),
        )
        tensor = rock.linear_slip(tensor, fractures=fractures)
    if symmetry in ("tilted", "triclinic"):
        return turned_tensor(tensor, draw(rotations()))
    return tensor


@st.composite
def layers(draw: st.DrawFn, *, count: Size = _SEVERAL) -> Layers:
    """Generate elastic layers 5 to 300 m thick, from the datum down.

    Parameters
    ----------
    count
        A strategy for the number of layers.

    Returns
    -------
    SearchStrategy
        Of `Layers` records.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.ignores_units(lambda layers: layers.tops / layers.material.vp, strategies.layers())
    """
    thickness = draw(_between(5, 300, _size(draw, count)))
    tops = draw(in_any_units(Quantity(np.cumsum(thickness) - thickness, "m")))
    return Layers(tops=tops, material=draw(materials(shape=thickness.size)))


@st.composite
def logs(
    draw: st.DrawFn,
    low: RatioLike = "1500 m/s",
    high: RatioLike = "6000 m/s",
    *,
    name: str = "LOG",
    samples: Size = _MANY,
    gaps: bool = False,
) -> Log:
    """Generate evenly sampled logs with values from low to high, with gaps if asked.

    Parameters
    ----------
    low
        The least value.
    high
        The greatest value.
    name
        The curve's mnemonic.
    samples
        A strategy for the number of samples.
    gaps
        Whether some samples may be NaN.

    Returns
    -------
    SearchStrategy
        Of `Log` records.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.ignores_units(lambda log: 1 / log, strategies.logs("2 km/s", "5 km/s"))
    """
    index = draw(_depths(_size(draw, samples)))
    values = draw(quantities(low, high, shape=len(index)))
    if gaps:
        missing = draw(arrays(bool, len(index)))
        values = Quantity(np.where(missing, np.nan, values.magnitude), values.units)
    return Log(name, index=index, values=values)


@st.composite
def wells(draw: st.DrawFn, *, samples: Size = _MANY) -> Well:
    """Generate vertical wells with consistent DT, DTS, RHOB and GR logs, and one top.

    Parameters
    ----------
    samples
        A strategy for the number of samples.

    Returns
    -------
    SearchStrategy
        Of `Well` records.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.ignores_units(sf.Material.from_well, strategies.wells())
    """
    index = draw(_depths(_size(draw, samples)))
    logged = draw(materials(shape=len(index)))
    curves = {
        "DT": 1 / logged.vp,
        "DTS": 1 / logged.vs,
        "RHOB": logged.density,
        "GR": Quantity(draw(_between(10, 200, len(index))), ""),
    }
    return Well(
        "GENERATED",
        logs=[Log(name, index=index, values=v) for name, v in draw(in_any_units(curves)).items()],
        tops={"Top": index[draw(st.integers(0, len(index) - 1))]},
    )


@st.composite
def deviations(draw: st.DrawFn, *, stations: Size = _SEVERAL) -> Deviation:
    """Generate surveys that lean by up to 80 degrees, in any direction.

    Parameters
    ----------
    stations
        A strategy for the number of stations.

    Returns
    -------
    SearchStrategy
        Of `Deviation` records.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.ignores_units(
    ...     lambda survey: survey.depth[-1] * np.cos(survey.inclination[-1]),
    ...     strategies.deviations(),
    ... )
    """
    count = _size(draw, stations)
    return Deviation(
        depth=draw(in_any_units(Quantity(np.cumsum(draw(_between(10, 500, count))), "m"))),
        inclination=draw(quantities("0 deg", "80 deg", shape=count)),
        azimuth=draw(quantities("0 deg", "360 deg", shape=count)),
    )


@st.composite
def time_depths(draw: st.DrawFn, *, points: Size = _SEVERAL) -> TimeDepth:
    """Generate tables whose interval velocities lie from 1.5 to 6 km/s.

    Parameters
    ----------
    points
        A strategy for the number of rows.

    Returns
    -------
    SearchStrategy
        Of `TimeDepth` records.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.ignores_units(lambda table: table.depth[-1] / table.time[-1], strategies.time_depths())
    """
    thickness = draw(_between(10, 500, _size(draw, points)))
    times = np.cumsum(2 * thickness / draw(_between(1500, 6000, thickness.size)))
    table = TimeDepth(depth=Quantity(np.cumsum(thickness), "m"), time=Quantity(times, "s"))
    return draw(in_any_units(table))


@st.composite
def wavelets(draw: st.DrawFn, *, samples: Size = _MANY) -> Wavelet:
    """Generate tapered pulses of any phase, odd or even in length.

    Parameters
    ----------
    samples
        A strategy for the number of samples.

    Returns
    -------
    SearchStrategy
        Of `Wavelet` records.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.ignores_units(sf.signal.envelope, strategies.wavelets())
    """
    count = _size(draw, samples)
    pulse = draw(_signed(count)) * np.hanning(count + 2)[1:-1]
    pulse[count // 2] = 1.0
    return draw(in_any_units(Wavelet(pulse, dt=Quantity(draw(_INTERVALS), "s"))))


@st.composite
def gathers(
    draw: st.DrawFn, *, traces: Size = _FEW, samples: Size = _MANY, dtype: Any = np.float64
) -> Gather:
    """Generate gathers with samples from -1 to 1, and depth, offset and azimuth headers.

    Parameters
    ----------
    traces
        A strategy for the number of traces.
    samples
        A strategy for the number of samples.
    dtype
        The precision of the samples.

    Returns
    -------
    SearchStrategy
        Of `Gather` records.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.ignores_units(sf.signal.envelope, strategies.gathers())
    """
    count = _size(draw, traces)
    gather = Gather(
        draw(_signed((count, _size(draw, samples)))).astype(dtype),
        dt=Quantity(draw(_INTERVALS), "s"),
        headers={
            "depth": draw(_depths(count, steps=(10.0, 15.24, 5.0))),
            "offset": Quantity(draw(_between(0, 3000, count)), "m"),
            "azimuth": Quantity(draw(_between(0, 360, count)), "deg"),
        },
    )
    return draw(in_any_units(gather))


@st.composite
def three_components(
    draw: st.DrawFn, *, traces: Size = _FEW, samples: Size = _MANY
) -> ThreeComponent:
    """Generate three gathers with the same times and headers.

    Parameters
    ----------
    traces
        A strategy for the number of traces.
    samples
        A strategy for the number of samples.

    Returns
    -------
    SearchStrategy
        Of `ThreeComponent` records.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.preserves_energy(
    ...     lambda record: sf.vsp.rotate_horizontals(record, angles="30 deg"),
    ...     strategies.three_components(),
    ... )
    """
    z = draw(gathers(traces=traces, samples=samples))
    x, y = (z.with_samples(draw(_signed(z.samples.shape))) for _ in "xy")
    return ThreeComponent(x=x, y=y, z=z)


@st.composite
def grids(draw: st.DrawFn, *, rows: Size = _SEVERAL, columns: Size = _SEVERAL) -> Grid:
    """Generate rotated grids with unequal bins.

    Parameters
    ----------
    rows
        A strategy for the number of inlines.
    columns
        A strategy for the number of crosslines.

    Returns
    -------
    SearchStrategy
        Of `Grid` records.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.ignores_units(sf.Grid.metres, strategies.grids())
    """
    grid = Grid.regular(
        (_size(draw, rows), _size(draw, columns)),
        spacing=draw(quantities("10 m", "60 m", shape=2)),
        azimuth=draw(quantities("0 deg", "360 deg")),
        easting=draw(quantities("0 km", "800 km")),
        northing=draw(quantities("0 km", "9000 km")),
    )
    return draw(in_any_units(grid))


@st.composite
def volumes(
    draw: st.DrawFn, *, rows: Size = _SEVERAL, columns: Size = _SEVERAL, samples: Size = _MANY
) -> Volume:
    """Generate cubes with samples from -1 to 1.

    Parameters
    ----------
    rows
        A strategy for the number of inlines.
    columns
        A strategy for the number of crosslines.
    samples
        A strategy for the number of samples.

    Returns
    -------
    SearchStrategy
        Of `Volume` records.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.is_pure(sf.Volume.as_gather, strategies.volumes())
    """
    grid = draw(grids(rows=rows, columns=columns))
    dt = draw(in_any_units(Quantity(draw(_INTERVALS), "s")))
    return Volume(draw(_signed((*grid.shape, _size(draw, samples)))), dt=dt, grid=grid)


@st.composite
def horizons(
    draw: st.DrawFn,
    *,
    rows: Size = _SEVERAL,
    columns: Size = _SEVERAL,
    domain: Domain = "pp_time",
    holes: bool = False,
) -> Horizon:
    """Generate surfaces with up to 100 ms or 100 m of relief, with holes if asked.

    Parameters
    ----------
    rows
        A strategy for the number of inlines.
    columns
        A strategy for the number of crosslines.
    domain
        The time or depth that they are in.
    holes
        Whether some bins may be NaN.

    Returns
    -------
    SearchStrategy
        Of `Horizon` records.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.ignores_units(lambda top: top + "40 ms", strategies.horizons())
    """
    grid = draw(grids(rows=rows, columns=columns))
    values = draw(_between(200, 3000, ())) + draw(_between(0, 100, grid.shape))
    if holes:
        values[draw(arrays(bool, grid.shape))] = np.nan
    surface = draw(in_any_units(Quantity(values, "ms" if domain.endswith("time") else "m")))
    return Horizon(surface, grid=grid, domain=domain)


@st.composite
def estimates(draw: st.DrawFn, low: RatioLike = "1 ms", high: RatioLike = "100 ms") -> Estimate:
    """Generate values from low to high, with errors of up to a fifth of them.

    Parameters
    ----------
    low
        The least value.
    high
        The greatest value.

    Returns
    -------
    SearchStrategy
        Of `Estimate` records.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.ignores_units(lambda delay: delay.error / delay.value, strategies.estimates())
    """
    value = draw(quantities(low, high))
    error = abs(value.magnitude) * draw(_between(0, 0.2, ()))
    return Estimate(value, Quantity(error, value.units))


@st.composite
def defects(draw: st.DrawFn, kinds: Collection[str] = tuple(DEFECTS)) -> Callable[[Any], Any]:
    """Generate functions that put one defect of field data into a record of traces.

    `kinds` are names from `seisflow.testing.defects.DEFECTS`; by default all.

    Parameters
    ----------
    kinds
        The names of the defects to choose from.

    Returns
    -------
    SearchStrategy
        Of functions from a record to a record.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> pulse = np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 100)
    >>> gather = sf.Gather([pulse] * 20, dt="2 ms")
    >>> laws.is_pure(
    ...     sf.signal.agc, strategies.defects(["dead", "spiked"]).map(lambda harm: harm(gather))
    ... )
    """
    return partial(DEFECTS[draw(st.sampled_from(tuple(kinds)))], rng=draw(st.integers(0, 1000)))


@st.composite
def damaged(
    draw: st.DrawFn,
    records: Value | st.SearchStrategy[Value],
    kinds: Collection[str] = tuple(DEFECTS),
    *,
    noise: RatioLike = 0.05,
) -> Value:
    """Generate records of traces with the noise of field data, and one of its defects.

    `records` is one sound record, or a strategy for them. `kinds` is as for `defects`, and `noise`
    is the level of `seisflow.testing.defects.field_noise`.

    Parameters
    ----------
    records
        One sound record, or a strategy for them.
    kinds
        The names of the defects to choose from.
    noise
        The level of the noise.

    Returns
    -------
    SearchStrategy
        Of damaged records.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> pulse = np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 100)
    >>> gather = sf.Gather([pulse] * 20, dt="2 ms")
    >>> laws.is_pure(sf.signal.envelope, strategies.damaged(gather, ["dead", "spiked"]))
    """
    sound: Any = draw(records) if isinstance(records, st.SearchStrategy) else records
    parts = (sound.x, sound.y, sound.z) if isinstance(sound, ThreeComponent) else (sound,)
    if isinstance(records, st.SearchStrategy):
        hypothesis.assume(any(part.live.any() for part in parts))
    noisy = field_noise(sound, level=noise, rng=draw(st.integers(0, 1000)))
    result: Value = draw(defects(kinds))(noisy)
    return result


def _size(draw: st.DrawFn, size: Size) -> int:
    return size if isinstance(size, int) else draw(size)


def _between(low: float, high: float, shape: Shape) -> st.SearchStrategy[Floats]:
    # Evenly spread levels cover a physical range better than floats, which crowd around zero.
    levels = arrays(np.int64, shape, elements=st.integers(0, _LEVELS))
    return levels.map(lambda level: np.asarray(low + (high - low) * (level / _LEVELS)))


def _signed(shape: Shape) -> st.SearchStrategy[Floats]:
    levels = arrays(np.int64, shape, elements=st.integers(-_LEVELS, _LEVELS))
    return levels.map(lambda level: np.asarray(level / _LEVELS))


@st.composite
def _depths(draw: st.DrawFn, count: int, steps: tuple[float, ...] = (0.5, 0.1524, 1.0)) -> Quantity:
    metres = draw(_between(100, 4100, ())) + draw(st.sampled_from(steps)) * np.arange(count)
    return draw(in_any_units(Quantity(metres, "m")))
