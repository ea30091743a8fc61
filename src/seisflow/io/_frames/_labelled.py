"""Records as named arrays with attributes: the form that pandas and xarray have in common.

Every attribute is a string, so that the result can be saved as netCDF or Parquet.
"""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

import attrs
import numpy as np
import pint
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.records import Gather, Grid, Horizon, Log, TimeDepth, Volume, Well
from seisflow.records._domains import domain_kind
from seisflow.units import TIME, Quantity, from_spelling
from seisflow.units._spellings import to_spelling

__all__: list[str] = []

Convertible: TypeAlias = Log | Well | TimeDepth | Gather | Volume | Horizon
KINDS: Mapping[str, type[Convertible]] = {
    kind.__name__: kind for kind in (Log, Well, TimeDepth, Gather, Volume, Horizon)
}
SITE_FIELDS = (
    "elevation",
    "water_depth",
    "easting",
    "northing",
    "ground_elevation",
    "datum_elevation",
)
BINS = ("inline", "crossline")


class Variable(NamedTuple):
    """An array with named dimensions. Its unit is the attribute ``units``."""

    dims: tuple[str, ...]
    values: NDArray[Any]
    attrs: dict[str, Any]


class Labelled(NamedTuple):
    """Data and coordinates by name, and attributes of the whole."""

    data: dict[str, Variable]
    coords: dict[str, Variable]
    attrs: dict[str, Any]


def label(record: Convertible) -> Labelled:
    """Take a record apart into writable copies of its arrays."""
    if isinstance(record, Log):
        parts = _label_well(Well("", logs=[record]))._replace(attrs={})
    elif isinstance(record, Well):
        parts = _label_well(record)
    elif isinstance(record, TimeDepth):
        parts = Labelled(
            {"time": _variable(("depth",), record.time, domain=record.time_domain)},
            {"depth": _variable(("depth",), record.depth, domain=record.depth_domain)},
            {}
            if record.datum_elevation is None
            else {"datum_elevation": _text(record.datum_elevation)},
        )
    elif isinstance(record, Gather | Volume):
        parts = _label_traces(record)
    else:
        domain = {"domain": record.domain} if record.domain else {}
        values = _variable(BINS, record.values, long_name=record.name, **domain, **_holds(record))
        parts = Labelled({"values": values}, _grid_coords(record.grid), {})
    kind = next(name for name, known in KINDS.items() if isinstance(record, known))
    return parts._replace(attrs={"record": kind, **parts.attrs})


def _variable(dims: tuple[str, ...], quantity: Quantity, **attributes: str) -> Variable:
    unit = unit_attribute(quantity.units)
    values = np.asarray(quantity.magnitude)
    # pandas takes numbers only in the machine's own byte order.
    native = values.astype(values.dtype.newbyteorder("="))
    return Variable(dims, native, {"units": unit, **attributes})


def _holds(record: Log | Horizon) -> dict[str, str]:
    """State what a curve or map holds, unless that would be inferred anyway."""
    return {} if record.holds == record.replace(holds=None).holds else {"holds": record.holds}


def _lists(record: object, *names: str) -> dict[str, Any]:
    parts = {name: getattr(record, name) for name in names}
    return {
        name: [np.asarray(at.magnitude).tolist(), f"{at.units:C}"] for name, at in parts.items()
    }


def unit_attribute(unit: pint.facets.plain.PlainUnit) -> str:
    """Spell a unit so that pint and `from_spelling` read it alike: short if that can be."""
    short = (
        format(unit, "~C").replace("\N{MICRO SIGN}", "u").replace("\N{GREEK SMALL LETTER MU}", "u")
    )
    for text in (to_spelling(unit), short):
        with suppress(pint.PintError, AttributeError, ValueError, TypeError):
            ours = from_spelling(text).value_or(None)
            if text.isascii() and ours and pint.Unit(text) == pint.Unit(ours) == unit:
                return text
    return format(unit, "C")


def _text(quantity: Quantity) -> str:
    return f"{float(quantity.magnitude)!r} {quantity.units:C}"


def _label_well(well: Well) -> Labelled:
    axis = "time" if domain_kind(well.domain) is TIME else "depth"
    while axis in [*well, *well.text_logs]:
        axis += "_index"
    data = {}
    for log in well.logs:
        data[log.name] = _variable((axis,), log.values, long_name=log.description, **_holds(log))
        if log.unit_label or not log.unit_known:
            data[log.name].attrs["unit_label"] = log.unit_label
        if not log.unit_known:
            del data[log.name].attrs["units"]
    data |= {name: Variable((axis,), np.array(text), {}) for name, text in well.text_logs.items()}
    survey = well.deviation
    details = {
        "tops": {name: _text(top) for name, top in well.tops.items()},
        "roles": dict(well.roles),
        "deviation": survey and _lists(survey, "depth", "inclination", "azimuth"),
        "positions": survey
        and survey.positions
        and _lists(survey.positions, "north", "east", "down"),
        "north": survey and survey.north != "grid" and survey.north,
        "header": [attrs.astuple(item) for item in well.header],
        "sections": dict(well.sections),
    }
    return Labelled(
        data,
        {axis: _variable((axis,), well.index, domain=well.domain)},
        {"well": well.name}
        | {name: _text(at) for name in SITE_FIELDS if (at := getattr(well, name)) is not None}
        | {name: json.dumps(detail) for name, detail in details.items() if detail},
    )


def _label_traces(traces: Gather | Volume) -> Labelled:
    across = BINS if isinstance(traces, Volume) else ("trace",)
    # A VSP has a header named depth, so a vertical axis in depth goes by another name.
    axis = "time" if domain_kind(traces.domain) is TIME else "z"
    coords = _grid_coords(traces.grid) if isinstance(traces, Volume) else {}
    if taken := {axis, *across, *coords} & set(traces.headers):
        raise InputError(f"The header {min(taken)!r} has the name of an axis. Rename it first.")
    coords |= {name: _variable(across, header) for name, header in traces.headers.items()}
    sampling = {"step": _text(traces.dt), "start": _text(traces.start)}
    coords[axis] = _variable((axis,), traces.times, domain=traces.domain, **sampling)
    return Labelled({"samples": _variable((*across, axis), traces.as_quantity())}, coords, {})


def _grid_coords(grid: Grid) -> dict[str, Variable]:
    coords = {
        name: Variable((name,), np.array(numbers), {})
        for name, numbers in zip(BINS, (grid.inlines, grid.crosslines), strict=True)
    }
    if grid.easting is not None and grid.northing is not None:
        coords["easting"] = _variable(BINS, grid.easting)
        coords["northing"] = _variable(BINS, grid.northing)
    return coords
