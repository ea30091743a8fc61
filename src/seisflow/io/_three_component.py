"""Reading the three components of a VSP or of a surface record."""

import os
from collections.abc import Mapping, Sequence
from typing import Literal, Unpack

import numpy as np

from seisflow.errors import AmbiguityError, InputError
from seisflow.errors._checks import check_choice
from seisflow.io._segy._headers import HeaderChoices
from seisflow.io._segy._options import SegyOptions
from seisflow.io._segy._reader import read_segy
from seisflow.records import Gather, ThreeComponent, node
from seisflow.units import convert

__all__ = ["read_three_component", "split_components"]

# The standard's trace kinds: in-line, cross-line and vertical, or radial, transverse and vertical.
_STANDARD_CODES = ({"x": 14, "y": 13, "z": 12}, {"x": 17, "y": 16, "z": 15})
_STATION = ("depth", "receiver_elevation", "receiver_easting", "receiver_northing")
_SOURCE = ("source_easting", "source_northing")


def read_three_component(
    path: str | os.PathLike[str] | None = None,
    *,
    x: str | os.PathLike[str] | None = None,
    y: str | os.PathLike[str] | None = None,
    z: str | os.PathLike[str] | None = None,
    codes: Mapping[str, float] | None = None,
    order: str | None = None,
    arrangement: Literal["interleaved", "blocks"] = "interleaved",
    headers: HeaderChoices | None = None,
    **options: Unpack[SegyOptions],
) -> ThreeComponent:
    """Read three components from one SEG-Y or SU file, or from one file each.

    Samples keep their sign. The library's frame is right-handed with z down, so check the
    contractor's: exchanging x and y changes the handedness.

    Parameters
    ----------
    path
        The file that holds all three.
    x, y, z
        Instead of `path`, a file for each component.
    codes, order, arrangement
        Which traces of `path` are which; see `split_components`. Give the byte of the codes as
        ``headers={"component": byte}``.
    headers, **options
        As for `read_segy`.

    Returns
    -------
    ThreeComponent
        With one trace of each component for each receiver.

    Examples
    --------
    >>> sf.io.write_segy(sf.Gather(np.ones((6, 100)), dt="1 ms"), "vsp.sgy")
    >>> read_three_component("vsp.sgy", order="zxy")
    ThreeComponent(2 x 100, pp_time 0 ms to 99 ms every 1 ms)
    """
    if path is not None and x is None and y is None and z is None:
        traces = read_segy(path, headers=headers, **options)
        return split_components(traces, codes=codes, order=order, arrangement=arrangement)
    if path is not None or x is None or y is None or z is None or codes or order:
        raise InputError(
            "Give either one path, with codes= or order=, or a file as each of x, y, z."
        )
    files = {"x": x, "y": y, "z": z}
    return _matched({axis: read_segy(files[axis], headers=headers, **options) for axis in files})


@node
def split_components(
    gather: Gather,
    *,
    codes: Mapping[str, float] | None = None,
    order: str | None = None,
    arrangement: Literal["interleaved", "blocks"] = "interleaved",
) -> ThreeComponent:
    """Divide a gather that holds all three components.

    With neither `codes` nor `order`, the traces must carry the standard's codes, 12 to 14 or 15
    to 17. Components whose depths or positions then disagree are refused.

    Parameters
    ----------
    gather
        The traces of all three.
    codes
        The value of the ``component`` header, or else of ``trace_kind`` (byte 29), for each, as
        in ``{"z": 1, "x": 2, "y": 3}``. Traces with other values, such as a pilot, are left out.
    order
        The sequence of the components, as in ``"zxy"``. A ``-`` skips a fourth channel.
    arrangement
        Whether `order` repeats at every receiver, or each component comes as one block.

    Returns
    -------
    ThreeComponent
        With one trace of each component for each receiver.

    Examples
    --------
    >>> gather = sf.Gather(np.arange(6)[:, None] * [1, -1], dt="2 ms")
    >>> sf.io.split_components(gather, order="zxy").z.samples[:, 0].tolist()
    [0.0, 3.0]
    """
    check_choice(arrangement, ("interleaved", "blocks"), "arrangement")
    if codes is not None and order is not None:
        raise InputError("Give codes= or order=, not both.")
    parts = _by_code(gather, codes) if order is None else _by_order(gather, order, arrangement)
    return _matched(parts)


def _by_code(gather: Gather, codes: Mapping[str, float] | None) -> dict[str, Gather]:
    name = next((name for name in ("component", "trace_kind") if name in gather.headers), None)
    if name is None:
        raise AmbiguityError(
            "No header tells the components apart. Pass their sequence, as in order='zxy', or "
            "headers={'component': byte} with codes={'z': 1, 'x': 2, 'y': 3}."
        )
    values = gather.headers[name].magnitude
    options: Sequence[Mapping[str, float]] = _STANDARD_CODES if codes is None else [codes]
    for option in options:
        if sorted(option) != ["x", "y", "z"] or len(set(option.values())) != 3:
            raise InputError(f"codes={codes!r} must give x, y and z a different value each.")
        if np.isin(list(option.values()), values).all():
            return {axis: gather[values == code] for axis, code in option.items()}
    found = ", ".join(f"{value:g}" for value in np.unique(values)[:8])
    raise AmbiguityError(
        f"Header {name} holds {found}. Say which of these is which component, as in "
        "codes={'z': 1, 'x': 2, 'y': 3}."
    )


def _by_order(gather: Gather, order: str, arrangement: str) -> dict[str, Gather]:
    if sorted(order.lower().replace("-", "")) != ["x", "y", "z"]:
        raise InputError(f"order={order!r} must name x, y and z once each, as in 'zxy' or 'zxy-'.")
    if len(gather) % len(order):
        raise InputError(
            f"{len(gather)} traces cannot be divided as {order!r}. Leave out auxiliary traces, or "
            "tell the components by a header, with codes=."
        )
    rows = np.arange(len(gather))
    table = (
        rows.reshape(len(order), -1) if arrangement == "blocks" else rows.reshape(-1, len(order)).T
    )
    return {axis: gather[table[order.lower().index(axis)]] for axis in "xyz"}


def _matched(parts: Mapping[str, Gather]) -> ThreeComponent:
    """Refuse components that were not recorded at the same places, trace by trace."""
    if len({len(part) for part in parts.values()}) > 1:
        counts = ", ".join(f"{axis} has {len(parts[axis])}" for axis in "xyz")
        raise InputError(f"The components differ in their traces: {counts}. Check the selection.")
    for name in (*_STATION, *_SOURCE):
        found = [part.headers[name] for part in parts.values() if name in part.headers]
        for other in found[1:]:
            apart = np.abs(convert(other, "m").magnitude - convert(found[0], "m").magnitude)
            if (apart > 0.5).any():
                trace = int(np.argmax(apart > 0.5))
                raise InputError(
                    f"The components disagree on {name} at trace {trace}: {found[0][trace]:~P} and "
                    f"{other[trace]:~P}. Check arrangement=, or read each with sf.io.read_segy and "
                    "sort them alike."
                )
    return ThreeComponent(**parts)
