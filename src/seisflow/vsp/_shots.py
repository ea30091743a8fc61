"""The shots of a walkaway, their places on the map, and the headers that three components share."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from seisflow.records import Gather, ThreeComponent
from seisflow.units import ANGLE, LENGTH, to_si

Rows: TypeAlias = NDArray[np.intp]
Points: TypeAlias = NDArray[np.complex128]

_EARTH_RADIUS = 6_371_000.0


def shots(gather: Gather) -> list[Rows]:
    """Give the traces of each source position. Unless depths repeat, there is only one."""
    headers = gather.headers
    depths = next(
        (headers[n].magnitude for n in ("depth", "receiver_elevation") if n in headers), 0
    )
    if np.unique(depths).size == len(gather):
        return [np.arange(len(gather))]
    names = [name for name in ("offset", "azimuth", "source_depth") if name in headers]
    if "offset" not in headers and "shot" in headers:
        names.append("shot")
    columns = [headers[name].magnitude for name in names]
    source, receiver = map_position(gather, "source"), map_position(gather, "receiver")
    if "source_number" in headers:
        columns = [headers["source_number"].magnitude]
    elif source is not None:
        moving = receiver is not None and (receiver != receiver[0]).any()
        columns = [source.real, source.imag, *([] if moving else columns)]
    if not columns:
        return [np.arange(len(gather))]
    positions = np.nan_to_num(np.column_stack(columns))
    shot = np.unique(positions, axis=0, return_inverse=True)[1].ravel()
    return [np.flatnonzero(shot == number) for number in range(shot.max() + 1)]


def vertical_of(record: ThreeComponent) -> Gather:
    """Give the vertical component, with any header that only the others have."""
    return record.z.with_headers(**record.headers)


def map_position(gather: Gather, end: str) -> Points | None:
    """Give the places of the "source" or "receiver" in metres east + 1j * north, if known."""
    headers = gather.headers
    if f"{end}_longitude" in headers and f"{end}_latitude" in headers:
        east, north = (to_si(headers[f"{end}_{name}"], ANGLE) for name in ("longitude", "latitude"))
        parallel = to_si(headers.get("receiver_latitude", headers[f"{end}_latitude"]), ANGLE)[0]
        return np.asarray(_EARTH_RADIUS * (east * np.cos(parallel) + 1j * north))
    names = [f"{end}_easting", f"{end}_northing"]
    east, north = (
        to_si(headers[n], LENGTH) if n in headers else np.zeros(len(gather)) for n in names
    )
    places = east + 1j * north
    return places if places.any() and np.isfinite(places).all() else None
