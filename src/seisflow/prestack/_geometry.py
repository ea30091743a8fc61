"""Offset, azimuth and reflection point, from the coordinates of sources and receivers."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.records import Gather, ThreeComponent, node
from seisflow.signal._rotation import turned
from seisflow.signal._signals import refilled
from seisflow.units import ANGLE, LENGTH, Floats, Kind, QuantityLike, from_si, to_si

__all__ = ["assign_geometry", "rotate_to_radial"]

_COORDINATES = "Read the coordinates with the traces, or add them with gather.with_headers."
_SOURCES = {
    "offset": "Compute it with sf.prestack.assign_geometry.",
    "azimuth": "Compute it with sf.prestack.assign_geometry.",
    "angle": "Compute it with sf.prestack.incidence_angles or sf.prestack.ray_angles.",
    "inline": "Bin the traces with sf.prestack.bin_midpoints.",
    "crossline": "Bin the traces with sf.prestack.bin_midpoints.",
    "first_break": "Pick it with sf.prestack.pick_first_breaks.",
    "amplitude": "Measure it with sf.prestack.extract_amplitudes.",
    "reflection_time": "Give time=, or set it with sf.prestack.flatten.",
}
Indices = NDArray[np.intp]
Shots = TypeVar("Shots", bound=Gather | ThreeComponent)


@node
def assign_geometry(gather: Gather) -> Gather:
    """Compute the ``offset``, ``azimuth``, ``cdp_easting`` and ``cdp_northing`` headers.

    They come from the easting and northing of each source and receiver. The azimuth runs from the
    source to the receiver, clockwise from grid north, and is zero where the two coincide.

    Parameters
    ----------
    gather
        Traces with the positions of their sources and receivers.

    Returns
    -------
    Gather
        The same traces with those headers.

    Examples
    --------
    >>> ends = {"source_easting": "0 m", "source_northing": "0 m"}
    >>> ends |= {"receiver_easting": "-300 m", "receiver_northing": "400 m"}
    >>> headers = assign_geometry(sf.Gather([0.0, 1.0], dt="2 ms", headers=ends)).headers
    >>> print(f"{headers['offset'][0]:.0f~P}, {headers['azimuth'][0]:.1f~P}")
    500 m, 323.1 deg
    """
    source, receiver = positions(gather, "source"), positions(gather, "receiver")
    (east, north), middle = (receiver - source).T, (source + receiver) / 2
    unit = gather.headers["source_easting"].units
    return gather.with_headers(
        offset=from_si(np.hypot(east, north), LENGTH, unit),
        azimuth=from_si(np.arctan2(east, north) % (2 * np.pi), ANGLE, "deg"),
        cdp_easting=from_si(middle[:, 0], LENGTH, unit),
        cdp_northing=from_si(middle[:, 1], LENGTH, unit),
    )


@node
def rotate_to_radial(
    record: ThreeComponent, *, orientation: QuantityLike = "0 deg"
) -> ThreeComponent:
    """Turn the horizontal components, so that x is radial and y transverse.

    Parameters
    ----------
    record
        With an ``azimuth`` header, and y 90° clockwise of x seen from above.
    orientation
        The azimuth of the x geophone: one value, or one for each trace.

    Returns
    -------
    ThreeComponent
        The record with x away from the source.

    Notes
    -----
    With θ the azimuth less the orientation, radial = x cos θ + y sin θ and transverse = y cos θ - x
    sin θ.

    References
    ----------
    Gaiser (1999).

    Examples
    --------
    >>> north, east = (
    ...     sf.Gather([[a, -a]], dt="2 ms", headers={"azimuth": "45 deg"}) for a in (1.0, 1.0)
    ... )
    >>> sf.prestack.rotate_to_radial(sf.ThreeComponent(x=north, y=east, z=north)).x.samples.round(
    ...     3
    ... ).tolist()
    [[1.414, -1.414]]
    """
    azimuths = header(record.x.with_headers(**record.headers), "azimuth", ANGLE)
    angles = azimuths - each_trace(orientation, record.x, ANGLE, "orientation")
    radial, transverse = turned(record.x.samples, record.y.samples, angles)
    return record.replace(x=refilled(record.x, radial), y=refilled(record.y, transverse))


def require_header(gather: Gather, name: str) -> None:
    """Refuse a gather without some header, and say where that header comes from."""
    if name not in gather.headers:
        raise InputError(f"The gather has no {name} header. {_SOURCES.get(name, _COORDINATES)}")


def header(gather: Gather, name: str, kind: Kind) -> Floats:
    """Give a header in SI."""
    require_header(gather, name)
    return to_si(gather.headers[name], kind, f"header {name}")


def distances(gather: Gather) -> Floats:
    """Give the offsets in metres, without the sign that 2-D lines give them."""
    return np.abs(header(gather, "offset", LENGTH))


def positions(gather: Gather, point: str) -> Floats:
    """Give the easting and northing of the sources or receivers in metres, trace x 2."""
    axes = [header(gather, f"{point}_{axis}", LENGTH) for axis in ("easting", "northing")]
    return np.stack(axes, axis=-1)


def each_trace(value: QuantityLike, gather: Gather, kind: Kind, name: str) -> Floats:
    """Convert a value, given once or for each trace, to SI with one for each trace."""
    numbers = to_si(value, kind, name)
    if numbers.size != 1 and numbers.shape != (len(gather),):
        raise InputError(
            f"{name} has shape {numbers.shape}, but there are {len(gather)} traces. "
            "Give one value, or one for each trace."
        )
    return np.broadcast_to(numbers.ravel(), len(gather))


def labels_of(*keys: Floats) -> Indices:
    """Label the distinct combinations of some keys in sorted order, with -1 where one is NaN."""
    known = np.isfinite(keys).all(axis=0)
    combined = np.zeros(np.count_nonzero(known), dtype=np.intp)
    for key in keys:
        values, codes = np.unique(key[known], return_inverse=True)
        combined = np.unique(combined * values.size + codes, return_inverse=True)[1]
    labels = np.full(known.size, -1, dtype=np.intp)
    labels[known] = combined
    return labels


def stations(gather: Gather, point: str) -> Indices:
    """Label the sources or the receivers, by their positions to the nearest decimetre."""
    return labels_of(*positions(gather, point).round(1).T)


def sector_numbers(azimuths: Floats, width: float, sectors: int) -> Floats:
    """Count sectors from the one centred on north. An azimuth on an edge goes clockwise."""
    return np.asarray(np.floor(azimuths / width + 0.5 + 1e-9) % sectors)
