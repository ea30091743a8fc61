"""Where the sources and receivers of a VSP stood, from whatever the headers hold."""

from typing import TypeVar

from seisflow.records import Gather, ThreeComponent, Well, node
from seisflow.units import Floats, QuantityLike
from seisflow.vsp._geometry.depths import are_elevations, stated_depths
from seisflow.vsp._geometry.reading import Placement, Reading, depth_unit
from seisflow.vsp._shots import vertical_of

__all__ = [
    "Placement",
    "are_elevations",
    "depth_unit",
    "level_depths",
    "locate",
    "placement",
    "settled",
]

Recorded = TypeVar("Recorded", Gather, ThreeComponent)


@node
def locate(
    traces: Recorded,
    *,
    well: Well | None = None,
    offset: QuantityLike | None = None,
    source_depth: QuantityLike | None = None,
) -> Recorded:
    """Work out where each source and receiver stood, and write that in the headers.

    Every VSP function reads its geometry in this way, so call it to see what they will use, or to
    give a deviation survey. It reads depths, elevations, datums, coordinates and offsets as SEG-Y
    defines them and as contractors fill them, and lets the arrival times choose between readings.
    It warns of each assumption that matters, and of headers that contradict each other.

    Parameters
    ----------
    traces
        A gather or a three-component record, with ``depth`` or ``receiver_elevation``.
    well
        Its survey places the receivers, whose depths are then taken as measured along the hole.
        Its heights place a source that has none, on the ground or at sea level.
    offset
        The distance from the wellhead to the source, in place of all headers.
    source_depth
        The depth of the source below zero depth, in place of all headers.

    Returns
    -------
    Gather or ThreeComponent
        With ``depth``, along the hole if that is known; ``vertical_depth`` and ``source_depth``,
        below the same zero; ``offset``, horizontally from each receiver to its source; and
        ``azimuth``, from source to receiver, if coordinates give it. Depths that are made from
        elevations start at the surface where the source stood.

    Examples
    --------
    >>> heights = {"receiver_elevation": ["-50 m", "-150 m"], "source_elevation": "250 m"}
    >>> located = locate(sf.Gather([[0.0, 1.0], [1.0, 0.0]], dt="2 ms", headers=heights))
    >>> located.headers["depth"].m_as("m").tolist()
    [300.0, 400.0]
    """
    gather = vertical_of(traces) if isinstance(traces, ThreeComponent) else traces
    given = {"offset": offset, "source_depth": source_depth}
    stated = {name: value for name, value in given.items() if value is not None}
    reading = Reading(gather.with_headers(**stated), well, frozenset(stated))
    if isinstance(traces, ThreeComponent):
        return traces.map(reading.written)
    return reading.written(traces)


def placement(gather: Gather) -> Placement:
    """Give the geometry of a gather, on the axis of its ``depth`` header if it has one."""
    return Reading(gather, keep_depth=True).placement


def settled(gather: Gather) -> Gather:
    """Write the geometry in the headers if it differs from what they say at face value."""
    reading = Reading(gather)
    return reading.written(gather) if reading.differs else gather


def level_depths(gather: Gather) -> Floats:
    """Give each trace's depth along the hole in metres, positive down."""
    return stated_depths(gather) if "depth" in gather.headers else placement(gather).depth
